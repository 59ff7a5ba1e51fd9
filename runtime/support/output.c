#include "support/output.h"

#include "support/diagnostics.h"
#include "support/status.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *path, int error)
{
    diagnostics_fail("cannot write '%s': %s", path, strerror(error ? error : EIO));
    return false;
}

// The temporary files that exist now. Running out of memory exits from anywhere, in any thread.
typedef struct Unfinished Unfinished;
struct Unfinished {
    Unfinished *next;
    const char *name;
};

static Unfinished *unfinished;
static pthread_mutex_t unfinished_mutex = PTHREAD_MUTEX_INITIALIZER;

static void remove_unfinished(void)
{
    pthread_mutex_lock(&unfinished_mutex);
    for (const Unfinished *file = unfinished; file; file = file->next)
        unlink(file->name);
    pthread_mutex_unlock(&unfinished_mutex);
}

static void remember(const char *name)
{
    Unfinished *file = memory_allocate(1, sizeof *file);
    pthread_mutex_lock(&unfinished_mutex);
    *file = (Unfinished){unfinished, name};
    unfinished = file;
    pthread_mutex_unlock(&unfinished_mutex);
}

// Frees the name too.
static void forget(char *name)
{
    pthread_mutex_lock(&unfinished_mutex);
    Unfinished **link = &unfinished;
    while (*link && (*link)->name != name)
        link = &(*link)->next;
    Unfinished *file = *link;
    if (file)
        *link = file->next;
    pthread_mutex_unlock(&unfinished_mutex);
    free(file);
    free(name);
}

// Not mkstemp, which would ignore the umask.
static FILE *open_temporary(Output *output, const struct stat *replaced)
{
    const char *slash = strrchr(output->path, '/');
    int folder = slash ? (int)(slash + 1 - output->path) : 0;
    for (unsigned attempt = 0;; attempt++) {
        char *name =
            memory_printf("%.*s.dstm-%ld-%u.tmp", folder, output->path, (long)getpid(), attempt);
        remember(name);
        FILE *file = fopen(name, "wbxe");
        int error = errno;
        if (file) {
            output->temporary = name;
            if (replaced)
                fchmod(fileno(file), replaced->st_mode & 0777);
            return file;
        }
        forget(name);
        errno = error;
        if (error != EEXIST)
            return NULL;
    }
}

static bool is_standard_output(const struct stat *file)
{
    struct stat standard;
    return fstat(STDOUT_FILENO, &standard) == 0 && standard.st_dev == file->st_dev &&
           standard.st_ino == file->st_ino;
}

static bool holds_at(int file, off_t offset, const char *mark)
{
    size_t length = strlen(mark);
    char *found = memory_allocate(length, 1);
    bool holds =
        pread(file, found, length, offset) == (ssize_t)length && memcmp(found, mark, length) == 0;
    free(found);
    return holds;
}

bool output_may_replace(const char *path, const char *kind, const char *const *marks)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size == 0 || is_standard_output(&status))
        return true;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return cannot_write(path, errno);
    while (*marks && !holds_at(file, 0, *marks) &&
           !holds_at(file, status.st_size - (off_t)strlen(*marks), *marks))
        marks++;
    close(file);
    if (!*marks)
        diagnostics_fail("'%s' is in the way, and is not %s that dstm wrote; move it away or "
                         "choose another name",
                         path, kind);
    return *marks != NULL;
}

bool output_open(Output *output, const char *path)
{
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    *output = (Output){0};
    if (strcmp(path, "-") == 0 || (exists && is_standard_output(&existing))) {
        *output = (Output){.file = stdout, .path = memory_copy_text(path)};
        return true;
    }
    bool regular = exists && S_ISREG(existing.st_mode);
    // A symbolic link stays, and what it points at is replaced.
    output->path = regular ? realpath(path, NULL) : NULL;
    if (regular && !output->path && errno == ENOMEM)
        memory_exhausted();
    if (!output->path)
        output->path = memory_copy_text(path);
    if (exists && !regular)
        output->file = fopen(path, "wbe");
    else if (!exists || access(path, W_OK) == 0)
        output->file = open_temporary(output, exists ? &existing : NULL);
    if (output->file)
        return true;
    cannot_write(path, errno);
    output_discard(output);
    return false;
}

bool output_commit(Output *output)
{
    bool ok = fflush(output->file) == 0 && !ferror(output->file);
    int error = errno;
    if (output->file != stdout && fclose(output->file) != 0 && ok) {
        ok = false;
        error = errno;
    }
    output->file = NULL;
    if (ok && output->temporary) {
        ok = rename(output->temporary, output->path) == 0;
        error = errno;
    }
    if (ok) {
        forget(output->temporary);
        output->temporary = NULL;
    } else {
        cannot_write(output->path, error);
    }
    output_discard(output);
    return ok;
}

void output_discard(Output *output)
{
    if (output->file && output->file != stdout)
        fclose(output->file);
    if (output->temporary)
        unlink(output->temporary);
    forget(output->temporary);
    free(output->path);
    *output = (Output){0};
}

bool output_write_file(const char *path, const void *bytes, size_t length)
{
    Output output;
    if (!output_open(&output, path))
        return false;
    if (length)
        fwrite(bytes, 1, length, output.file);
    return output_commit(&output);
}

int output_try_directory(const char *path)
{
    char *partial = memory_copy_text(path);
    int error = ENOENT;
    for (char *end = partial; *end;) {
        end += 1 + strcspn(end + 1, "/");
        char separator = *end;
        *end = '\0';
        error = mkdir(partial, 0777) == 0 ? 0 : errno;
        struct stat existing;
        if (error && stat(partial, &existing) == 0)
            error = S_ISDIR(existing.st_mode) ? 0 : ENOTDIR;
        if (error)
            break;
        *end = separator;
    }
    free(partial);
    return error;
}

bool output_make_directory(const char *path)
{
    int error = output_try_directory(path);
    if (error)
        diagnostics_fail("cannot make the folder '%s': %s", path, strerror(error));
    return !error;
}

// Unlike SIG_IGN, a handler is not passed on to the programs that a command starts.
static void do_nothing(int signal_number)
{
    (void)signal_number;
}

void output_start(void)
{
    static const int numbers[] = {SIGPIPE, SIGXFSZ};
    const struct sigaction catching = {.sa_handler = do_nothing, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction before;
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &catching, NULL);
    }
    atexit(remove_unfinished);
}

int output_finish(int status)
{
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    diagnostics_fail("cannot write to standard output: %s", strerror(errno ? errno : EIO));
    return status == STATUS_OK ? STATUS_BAD_INPUT : status;
}
