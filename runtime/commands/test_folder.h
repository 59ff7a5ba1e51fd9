// A folder into which a command writes tests. It replaces and removes only what the same command
// wrote earlier and nobody has edited since. A function that returns false has printed why.
#ifndef DSTM_COMMANDS_TEST_FOLDER_H
#define DSTM_COMMANDS_TEST_FOLDER_H

#include "formats/test_writer.h"
#include "search/trail.h"
#include "support/arena.h"
#include "support/table.h"

typedef struct {
    const char *path, *command;
    Arena arena;
    Table claimed; // file names in lower case, as some file systems ignore it
    Table names;
    bool is_blocked; // someone else's file has a name that was claimed
} TestFolder;

// Makes the folder, so that a bad path shows before the search.
bool test_folder_open(TestFolder *folder, const char *path, const char *command);

// Returns the path for a test. Claim all before writing any.
const char *test_folder_claim(TestFolder *folder, const char *test_name);

// If an edited test has the path, this one gets another. A test that is too long to be read again
// is reported and gets NULL, but is no reason to leave out the others.
bool test_folder_write(TestFolder *folder, const char **path, TestHeader header, const Trail *trail,
                       dstm_run *run);

// Names the command's earlier tests that were not written again, and removes them if asked to.
void test_folder_sweep(TestFolder *folder, bool removes);
void test_folder_close(TestFolder *folder);

#endif
