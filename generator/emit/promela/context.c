#include "emit/promela/context.h"

#include <ctype.h>
#include <inttypes.h>

// Spin has fixed buffers for names, and takes some 2,000 statements in a d_step. A line here can
// be a call of an inline.
enum { LONGEST_NAME = 100, MOST_LINES_IN_D_STEP = 120, INDENT = 4 };

const char *promela_name(Promela *promela, const char *prefix, const char *name)
{
    char *stem = PROMELA_TEXT(promela, "%s%.*s", prefix, LONGEST_NAME, name);
    for (char *at = stem; *at; at++)
        if (!isalnum((unsigned char)*at))
            *at = '_';
    const char *unique = stem;
    for (size_t number = 2; table_get(&promela->taken, unique); number++)
        unique = PROMELA_TEXT(promela, "%s_%zu", stem, number);
    table_put(&promela->taken, unique, unique);
    return unique;
}

const char *promela_number(Promela *promela, int64_t value)
{
    if (value == INT32_MIN)
        return "INT_MIN";
    return PROMELA_TEXT(promela, value < 0 ? "(%" PRId64 ")" : "%" PRId64, value);
}

void promela_line(Promela *promela, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_printf(promela->out, "%*s", (int)(promela->indent * INDENT), "");
    buffer_vprintf(promela->out, format, arguments);
    buffer_append_char(promela->out, '\n');
    va_end(arguments);
}

void promela_if(Promela *promela, const char *condition)
{
    promela_line(promela, "if :: %s ->", condition);
    promela->indent++;
}

void promela_else(Promela *promela)
{
    promela->indent--;
    promela_line(promela, ":: else ->");
    promela->indent++;
}

void promela_fi(Promela *promela, bool had_else)
{
    promela->indent--;
    promela_line(promela, had_else ? "fi;" : ":: else fi;");
}

void promela_for(Promela *promela, size_t count)
{
    promela_line(promela, "nth = 0;");
    promela_line(promela, "do :: nth < %zu ->", count);
    promela->indent++;
}

void promela_next(Promela *promela)
{
    promela_line(promela, "nth++");
    promela->indent--;
    promela_line(promela, ":: else -> break od;");
    promela_line(promela, "nth = 0;");
}

Buffer *promela_divert(Promela *promela, Buffer *into)
{
    Buffer *before = promela->out;
    promela->out = into;
    return before;
}

void promela_begin(Promela *promela, PromelaBlock *block)
{
    block->body = (Buffer){0};
    block->outer = promela_divert(promela, &block->body);
    promela->indent++;
    promela->blocks++;
    promela->temporaries = 0;
    promela->block_can_stop = false;
}

void promela_end(Promela *promela, PromelaBlock *block)
{
    if (promela->block_can_stop)
        promela_line(promela, "out%zu: skip", promela->blocks);
    size_t lines = 0;
    for (size_t i = 0; i < block->body.length; i++)
        lines += block->body.data[i] == '\n';
    promela->indent--;
    promela_divert(promela, block->outer);
    if (lines > 0) {
        promela_line(promela, lines <= MOST_LINES_IN_D_STEP ? "d_step {" : "{");
        buffer_append(promela->out, buffer_text(&block->body));
        promela_line(promela, "};");
    }
    buffer_free(&block->body);
}

void promela_stop_if(Promela *promela, const char *condition, const char *cause)
{
    promela->block_can_stop = true;
    if (promela->is_in_invariant)
        promela_line(promela, "LEAVE_IF(%s, out%zu);", condition, promela->blocks);
    else
        promela_line(promela, "STOP_IF(%s, %s, out%zu);", condition, cause, promela->blocks);
}

const char *promela_temporary(Promela *promela)
{
    if (promela->temporaries == promela->most_temporaries)
        promela->most_temporaries++;
    return PROMELA_TEXT(promela, "tmp[%zu]", promela->temporaries++);
}

const char *promela_keep(Promela *promela, const char *value)
{
    const char *temporary = promela_temporary(promela);
    promela_line(promela, "%s = %s;", temporary, value);
    return temporary;
}
