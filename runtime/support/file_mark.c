#include "support/file_mark.h"

#include "support/digest.h"
#include "support/memory.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#define MARK "Written by dstm %s, checksum "
#define ATTRIBUTE "user.dstm.checksum"
enum { MARK_DIGITS = 12 };

void file_mark_append(Buffer *text, const char *command, Comment comment)
{
    if (!comment.open)
        return;
    if (text->length > 0 && text->data[text->length - 1] != '\n')
        buffer_append_char(text, '\n');
    DigestText digest = digest_of(buffer_text(text), text->length);
    buffer_printf(text, "%s" MARK "%.*s%s\n", comment.open, command, MARK_DIGITS, digest.hex,
                  comment.close ? comment.close : "");
}

void file_mark_attach(FILE *file, const Buffer *text, Comment comment)
{
    if (!comment.open)
        (void)fsetxattr(fileno(file), ATTRIBUTE, digest_of(buffer_text(text), text->length).hex,
                        MARK_DIGITS, 0);
}

static bool is_replaceable(const char *path, const Buffer *file, const char *mark,
                           const Buffer *other)
{
    const char *text = buffer_text(file);
    if (other && other->length == file->length &&
        memcmp(text, buffer_text(other), file->length) == 0)
        return true;
    char digits[MARK_DIGITS];
    if (getxattr(path, ATTRIBUTE, digits, sizeof digits) == MARK_DIGITS &&
        memcmp(digits, digest_of(text, file->length).hex, MARK_DIGITS) == 0)
        return true;
    size_t body = file->length > 0 ? file->length - 1 : 0;
    while (body > 0 && text[body - 1] != '\n')
        body--;
    const char *found = strstr(text + body, mark);
    return found && strncmp(found + strlen(mark), digest_of(text, body).hex, MARK_DIGITS) == 0;
}

// A checkout may have changed the line ends. Returns whether there were any to change back.
static bool undo_crlf(Buffer *file)
{
    size_t length = file->length, kept = 0;
    for (size_t i = 0; i < length; i++)
        if (file->data[i] != '\r' || file->data[i + 1] != '\n')
            file->data[kept++] = file->data[i];
    buffer_truncate(file, kept);
    return kept < length;
}

FileStanding file_mark_judge(const char *path, const char *command, const Buffer *text)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size == 0)
        return FILE_REPLACEABLE;
    Buffer file = {0};
    char *mark = memory_printf(MARK, command);
    FileStanding standing = FILE_UNMARKED;
    if (buffer_append_file(&file, path, SIZE_MAX) == 0 &&
        (is_replaceable(path, &file, mark, text) ||
         (undo_crlf(&file) && is_replaceable(path, &file, mark, text))))
        standing = FILE_REPLACEABLE;
    else if (strstr(buffer_text(&file), mark) || getxattr(path, ATTRIBUTE, NULL, 0) > 0)
        standing = FILE_EDITED;
    free(mark);
    buffer_free(&file);
    return standing;
}
