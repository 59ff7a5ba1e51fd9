#include "emit/authors/markup.h"

#include "support/diagnostics.h"
#include "support/utf8.h"

#include <inttypes.h>
#include <string.h>

// Written as they are, these would be read as a space, or dropped.
static bool needs_reference(uint32_t c)
{
    return c == 0x85 || c == 0x2028 || c == 0x2029 || utf8_is_no_break_space(c) ||
           utf8_is_invisible(c);
}

static void append_text(Buffer *out, const char *text)
{
    Buffer quoted = {0};
    buffer_quote_xml(&quoted, text);
    for (const char *at = buffer_text(&quoted); *at;) {
        uint32_t character = utf8_take(&at);
        if (needs_reference(character))
            buffer_printf(out, "&#%" PRIu32 ";", character);
        else
            utf8_append(out, character);
    }
    buffer_free(&quoted);
}

const char *markup_loss(const char *text)
{
    for (const char *at = text; *at; at++)
        if (((unsigned char)*at < ' ' && !strchr("\t\n\r", *at)) || strncmp(at, "\uFFFE", 3) == 0 ||
            strncmp(at, "\uFFFF", 3) == 0)
            return "XML cannot hold its control characters";
    if (*text && (strchr(" \t\n\r", *text) || strchr(" \t\n\r", text[strlen(text) - 1])))
        return "the blanks and line ends around it are lost";
    return NULL;
}

void markup_warn(const Source *source, const char *what, const char *text, const char *loss)
{
    if (!loss)
        return;
    Buffer quoted = {0};
    buffer_quote_json(&quoted, text);
    diagnostics_warning(&(Diagnostics){0}, (Place){.source = source}, "%s %s will change: %s", what,
                        quoted.data, loss);
    buffer_free(&quoted);
}

void markup_begin(Buffer *out, const char *package, const char *root, const char *name)
{
    buffer_printf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<%s:%s", package, root);
    markup_attribute(out, "xmi:version", "2.0");
    markup_attribute(out, "xmlns:xmi", "http://www.omg.org/XMI");
    markup_attribute(out, "xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");
    buffer_printf(out, " xmlns:%s=\"%s\"", package, package);
    markup_attribute(out, "name", name);
}

void markup_attribute(Buffer *out, const char *name, const char *value)
{
    buffer_printf(out, " %s=\"", name);
    append_text(out, value);
    buffer_append_char(out, '"');
}

void markup_text(Buffer *out, int depth, const char *name, const char *text)
{
    buffer_printf(out, "%*s<%s>", 2 * depth, "", name);
    append_text(out, text);
    buffer_printf(out, "</%s>\n", name);
}

void markup_close(Buffer *out, int depth, const char *name, Buffer *children)
{
    if (children->length > 0)
        buffer_printf(out, ">\n%s%*s</%s>\n", children->data, 2 * depth, "", name);
    else
        buffer_append(out, "/>\n");
    buffer_free(children);
}
