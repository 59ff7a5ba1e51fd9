#include "emit/template.h"

#include "emit/embedded.h"

#include <string.h>

static const Hole *hole_at(const char *text, const Hole *holes)
{
    for (; holes->name; holes++) {
        size_t length = strlen(holes->name);
        if (strncmp(text + 1, holes->name, length) == 0 && text[1 + length] == '@')
            return holes;
    }
    return NULL;
}

void template_fill(Buffer *out, const char *path, const Hole *holes)
{
    for (const char *text = embedded_text(path); *text; text++) {
        const Hole *hole = *text == '@' ? hole_at(text, holes) : NULL;
        if (hole) {
            buffer_append(out, hole->text);
            text += strlen(hole->name) + 1;
        } else {
            buffer_append_char(out, *text);
        }
    }
}
