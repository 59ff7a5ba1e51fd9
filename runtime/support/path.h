// The parts of a file's path. Each result points into the path.
#ifndef DSTM_SUPPORT_PATH_H
#define DSTM_SUPPORT_PATH_H

#include "support/choices.h"

#include <sys/stat.h>

// Without the folders.
static inline const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// The name's last dot, or the path's end if that is missing or starts the name.
static inline const char *path_stem_end(const char *path)
{
    const char *name = path_name(path), *dot = strrchr(name, '.');
    return dot && dot > name ? dot : name + strlen(name);
}

// One of ".yaml|.yml", in any case.
static inline bool path_has_extension(const char *path, const char *extensions)
{
    const char *dot = strrchr(path, '.');
    return dot && choices_have_in_any_case(extensions, dot);
}

// Whether both lead to one regular file. Either may be NULL.
static inline bool path_is_same_file(const char *one, const char *other)
{
    struct stat a, b;
    return one && other && stat(one, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

#endif
