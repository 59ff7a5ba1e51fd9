// The folder that `generate` writes. A list in it tells our files from the user's.
#ifndef DSTM_CLI_COMPILE_FOLDER_H
#define DSTM_CLI_COMPILE_FOLDER_H

#include "cli/compile/sources.h"

// Brings the folder up to date: writes the files that differ, and removes those of an earlier call
// that are no longer wanted. If that would replace a file that we did not write, or one that has
// been edited since, it changes nothing. Returns false after an error.
bool folder_update(const char *folder, const Files *files);

#endif
