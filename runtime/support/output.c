#include "support/output.h"

#include "support/diagnostics.h"
#include "support/signals.h"
#include "support/status.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *path, int error)
{
    diagnostics_fail("cannot write '%s': %s", path, strerror(error ? error : EIO));
    return false;
}

static void forget(char *name)
{
    temporary_forget(name);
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
        temporary_remember(name);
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

bool output_is_standard(const char *path)
{
    struct stat file, standard;
    return strcmp(path, "-") == 0 ||
           (stat(path, &file) == 0 && fstat(STDOUT_FILENO, &standard) == 0 &&
            standard.st_dev == file.st_dev && standard.st_ino == file.st_ino);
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
    if (output_is_standard(path) || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size == 0)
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
    if (output_is_standard(path)) {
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

void output_start(void)
{
    // Such a descriptor can be neither read nor written, so it fails as the closed stream would.
    int filler = 0;
    while (filler >= 0 && filler <= STDERR_FILENO)
        filler = open("/", O_PATH);
    if (filler >= 0)
        close(filler);
    signals_start();
}

int output_finish(int status)
{
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    diagnostics_fail("cannot write to standard output: %s", strerror(errno ? errno : EIO));
    return status == STATUS_OK ? STATUS_BAD_INPUT : status;
}
