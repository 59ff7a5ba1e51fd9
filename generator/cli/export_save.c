#include "cli/export_save.h"

#include "support/diagnostics.h"
#include "support/digest.h"

#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#define MARK "Written by dstm export, checksum "
#define ATTRIBUTE "user.dstm.checksum"
enum { MARK_DIGITS = 12 };

void save_mark(Buffer *text, Comment comment)
{
    if (!comment.open)
        return;
    if (text->length > 0 && text->data[text->length - 1] != '\n')
        buffer_append_char(text, '\n');
    DigestText digest = digest_of(buffer_text(text), text->length);
    buffer_printf(text, "%s" MARK "%.*s%s\n", comment.open, MARK_DIGITS, digest.hex,
                  comment.close ? comment.close : "");
}

void save_mark_file(FILE *file, const Buffer *text, Comment comment)
{
    if (!comment.open)
        (void)fsetxattr(fileno(file), ATTRIBUTE, digest_of(buffer_text(text), text->length).hex,
                        MARK_DIGITS, 0);
}

static bool is_unedited(const char *path, const Buffer *file)
{
    const char *text = buffer_text(file);
    char digits[MARK_DIGITS];
    if (getxattr(path, ATTRIBUTE, digits, sizeof digits) == MARK_DIGITS &&
        memcmp(digits, digest_of(text, file->length).hex, MARK_DIGITS) == 0)
        return true;
    size_t body = file->length > 0 ? file->length - 1 : 0;
    while (body > 0 && text[body - 1] != '\n')
        body--;
    const char *mark = strstr(text + body, MARK);
    return mark && strncmp(mark + strlen(MARK), digest_of(text, body).hex, MARK_DIGITS) == 0;
}

bool save_is_harmless(const char *path, const Buffer *text)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size == 0)
        return true;
    Buffer file = {0};
    bool is_harmless = buffer_append_file(&file, path, SIZE_MAX) == 0 &&
                       (is_unedited(path, &file) ||
                        (file.length == text->length &&
                         memcmp(buffer_text(&file), buffer_text(text), file.length) == 0));
    if (!is_harmless)
        diagnostics_fail("'%s' %s; choose another name, or replace it with --force", path,
                         strstr(buffer_text(&file), MARK) || getxattr(path, ATTRIBUTE, NULL, 0) > 0
                             ? "was changed after dstm wrote it"
                             : "is in the way, and has no mark that dstm wrote it");
    buffer_free(&file);
    return is_harmless;
}
