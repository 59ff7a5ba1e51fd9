// All code goes through here, and so this is where it is kept within Spin's fixed tables:
// - One table of 2,048 holds the statements of a d_step and an entry for each d_step before it. A
//   block that is too long, or comes too late, is written without `d_step`. The step around it is
//   atomic anyway, so that costs Spin only time.
// - Spin merges assignments in a row, and gives up at 256, as it does at 200 `fi` in a row. A
//   `skip` now and then ends such a row.
// - Its parser and the C compiler limit the depth of brackets, so a long value is stored halfway.
#include "emit/promela/context.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum {
    LONGEST_NAME = 100,
    MOST_D_STEPS = 500,
    MOST_LINES_IN_D_STEP = 120, // a line that calls an inline has up to 12 statements
    MOST_LINES_IN_ROW = 40,     // a line has up to 3 assignments, and a row may span two sections
    LONGEST_VALUE = 400,
    INDENT = 4
};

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
    bool is_statement = promela->indent > 0 && promela->out->data[promela->out->length - 1] == ';';
    if (is_statement && ++promela->statements % MOST_LINES_IN_ROW == 0)
        buffer_append(promela->out, " skip;");
    buffer_append_char(promela->out, '\n');
    va_end(arguments);
    promela->copies += promela->outermost_call != NULL;
    if (promela->indent > promela->deepest_indent)
        promela->deepest_indent = promela->indent;
}

void promela_if(Promela *promela, const char *condition)
{
    promela_line(promela, "if :: %s ->", condition);
    promela->indent++;
}

void promela_fi(Promela *promela)
{
    promela->indent--;
    promela_line(promela, ":: else fi;");
}

void promela_for(Promela *promela, const char *count)
{
    promela_line(promela, "nth = 0;");
    promela_line(promela, "do :: nth < %s ->", count);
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
        bool is_d_step = lines <= MOST_LINES_IN_D_STEP && promela->d_steps++ < MOST_D_STEPS;
        promela_line(promela, is_d_step ? "d_step {" : "{");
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

const char *promela_shorten(Promela *promela, const char *value)
{
    return strlen(value) > LONGEST_VALUE ? promela_keep(promela, value) : value;
}

void promela_bind(Promela *promela, const Binding *binding, const char *value)
{
    PromelaBound *bound = ARENA_NEW(promela->arena, PromelaBound);
    *bound = (PromelaBound){binding, value, promela->bound};
    promela->bound = bound;
}

const char *promela_bound(const Promela *promela, const Binding *binding)
{
    const PromelaBound *bound = promela->bound;
    while (bound->binding != binding)
        bound = bound->earlier;
    return bound->value;
}
