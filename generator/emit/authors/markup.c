#include "emit/authors/markup.h"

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
    buffer_quote_xml(out, value);
    buffer_append_char(out, '"');
}

void markup_text(Buffer *out, int depth, const char *name, const char *text)
{
    buffer_printf(out, "%*s<%s>", 2 * depth, "", name);
    buffer_quote_xml(out, text);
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
