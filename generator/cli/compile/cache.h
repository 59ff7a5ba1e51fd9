// The build cache: files that are costly to make, kept under a digest of all that went into them.
// Any number of processes may use it at once, and it may be deleted between commands.
#ifndef DSTM_CLI_COMPILE_CACHE_H
#define DSTM_CLI_COMPILE_CACHE_H

#include "support/arena.h"
#include "support/digest.h"

#include <stdbool.h>

// Makes the file `product`, using the empty folder `work`. Returns false after an error.
typedef bool CacheMaker(void *context, const char *work, const char *product);

// Returns the path of the entry's file, or NULL after an error. If the entry is missing or damaged,
// one process makes it while the others wait.
const char *cache_obtain(Arena *arena, const char *name, Digest key, CacheMaker *make,
                         void *context);

// An empty folder for programs that are not worth keeping, or NULL after an error. The caller
// gives it to temporary_remove.
const char *cache_borrow_folder(Arena *arena);

#endif
