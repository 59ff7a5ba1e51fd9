// An entry is a folder NAME-KEY that holds the file NAME, a `seal` with its digest, and a `lock`.
#include "cli/compile/cache.h"

#include "support/diagnostics.h"
#include "support/output.h"
#include "support/signals.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    KEY_DIGITS = 32,
    KEPT_ENTRIES = 500,
    SAFE_SECONDS =
        3600, // an entry that was used so lately stays, as some command may still need it
};

#define BORROWED "work-"

typedef struct {
    const char *path;
    time_t used;
} CacheEntry;

static bool is_usable(const char *folder)
{
    return output_try_directory(folder) == 0 && access(folder, W_OK | X_OK) == 0;
}

static const char *find_root(Arena *arena)
{
    const char *chosen = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    const char *root = chosen && *chosen ? arena_printf(arena, "%s/dstm", chosen)
                       : home && *home   ? arena_printf(arena, "%s/.cache/dstm", home)
                                         : NULL;
    if (root && is_usable(root))
        return root;

    // Build servers often have no home. We run what we find here, so it must be ours alone.
    const char *temporary = getenv("TMPDIR");
    root = arena_printf(arena, "%s/dstm-cache-%lu", temporary && *temporary ? temporary : "/tmp",
                        (unsigned long)geteuid());
    mkdir(root, 0700);
    struct stat status;
    if (lstat(root, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
        (status.st_mode & 0777) == 0700)
        return root;
    diagnostics_fail(
        "there is no place for the build cache; set XDG_CACHE_HOME to a writable folder");
    return NULL;
}

static bool is_entry_name(const char *name)
{
    const char *dash = strrchr(name, '-');
    return dash && strlen(dash + 1) == KEY_DIGITS &&
           strspn(dash + 1, "0123456789abcdef") == KEY_DIGITS;
}

static int newest_first(const void *left, const void *right)
{
    const CacheEntry *a = left;
    const CacheEntry *b = right;
    return (a->used < b->used) - (a->used > b->used);
}

static void evict(const char *root)
{
    DIR *folder = opendir(root);
    if (!folder)
        return;
    Arena arena = {0};
    ARRAY(CacheEntry) entries = {0};
    for (const struct dirent *found = readdir(folder); found; found = readdir(folder)) {
        const char *path = arena_printf(&arena, "%s/%s", root, found->d_name);
        struct stat status;
        if (lstat(path, &status) != 0)
            continue;
        if (is_entry_name(found->d_name))
            ARENA_PUSH(&arena, entries, (CacheEntry){path, status.st_mtime});
        else if (strncmp(found->d_name, BORROWED, strlen(BORROWED)) == 0 &&
                 status.st_mtime < time(NULL) - SAFE_SECONDS)
            temporary_remove(path); // what a killed command left
    }
    closedir(folder);
    if (entries.count > KEPT_ENTRIES)
        qsort(entries.items, entries.count, sizeof(CacheEntry), newest_first);
    for (size_t i = KEPT_ENTRIES; i < entries.count; i++)
        if (entries.items[i].used < time(NULL) - SAFE_SECONDS)
            temporary_remove(entries.items[i].path);
    arena_free(&arena);
}

// Covers the right to run the file too. NULL if it cannot be read.
static const char *seal_for(Arena *arena, const char *product)
{
    Buffer bytes = {0};
    const char *seal = NULL;
    if (buffer_append_file(&bytes, product, SIZE_MAX) == 0)
        seal = arena_printf(arena, "%s %s\n", digest_of(bytes.data, bytes.length).hex,
                            access(product, X_OK) == 0 ? "program" : "data");
    buffer_free(&bytes);
    return seal;
}

static bool is_sound(Arena *arena, const char *product, const char *seal_path)
{
    const char *seal = seal_for(arena, product);
    Buffer stored = {0};
    bool sound = seal && buffer_append_file(&stored, seal_path, strlen(seal)) == 0 &&
                 strcmp(buffer_text(&stored), seal) == 0;
    buffer_free(&stored);
    return sound;
}

// Returns a descriptor to close, or -1. The lock only saves work: without it, as on a file system
// that has none, each process still builds in a folder of its own and renames the result.
static int lock_entry(const char *path)
{
    int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    while (descriptor >= 0 && flock(descriptor, LOCK_EX) != 0) {
        if (errno != EINTR) {
            close(descriptor);
            return -1;
        }
    }
    return descriptor;
}

static bool fill(Arena *arena, const char *shed, const char *product, const char *seal_path,
                 CacheMaker *make, void *context)
{
    char *work = arena_printf(arena, "%s/XXXXXX", shed);
    if (output_try_directory(shed) != 0 || !mkdtemp(work)) {
        diagnostics_fail("cannot write in '%s': %s", shed, strerror(errno));
        return false;
    }
    temporary_remember(work);
    const char *made = arena_printf(arena, "%s/product.out", work);
    bool ok = make(context, work, made);
    const char *seal = ok ? seal_for(arena, made) : NULL;
    if (ok && (!seal || rename(made, product) != 0)) {
        diagnostics_fail("cannot make '%s': %s", product, strerror(errno));
        ok = false;
    }
    ok = ok && output_write_file(seal_path, seal, strlen(seal));
    temporary_remove(work);
    rmdir(shed);
    return ok;
}

const char *cache_obtain(Arena *arena, const char *name, Digest key, CacheMaker *make,
                         void *context)
{
    const char *root = find_root(arena);
    if (!root)
        return NULL;
    const char *entry =
        arena_printf(arena, "%s/%s-%.*s", root, name, KEY_DIGITS, digest_finish(key).hex);
    const char *product = arena_printf(arena, "%s/%s", entry, name);
    const char *seal = arena_printf(arena, "%s/seal", entry);
    utimensat(AT_FDCWD, entry, NULL, 0);
    if (is_sound(arena, product, seal))
        return product;

    if (!output_make_directory(entry))
        return NULL;
    int lock = lock_entry(arena_printf(arena, "%s/lock", entry));
    bool ok = is_sound(arena, product, seal);
    if (!ok) {
        const char *shed = arena_printf(arena, "%s/work", entry);
        if (lock >= 0)
            temporary_remove(shed); // what a killed build left
        ok = fill(arena, shed, product, seal, make, context);
        evict(root);
    }
    if (lock >= 0)
        close(lock);
    return ok ? product : NULL;
}

const char *cache_borrow_folder(Arena *arena)
{
    const char *root = find_root(arena);
    if (!root)
        return NULL;
    evict(root);
    char *folder = arena_printf(arena, "%s/" BORROWED "XXXXXX", root);
    if (mkdtemp(folder)) {
        temporary_remember(folder);
        return folder;
    }
    diagnostics_fail("cannot write in '%s': %s", root, strerror(errno));
    return NULL;
}
