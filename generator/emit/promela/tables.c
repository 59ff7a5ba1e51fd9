// Spin takes only so many first values for an array, and no negative one. So a table is a macro
// over several arrays, and a negative number is stored as its complement, with a sign beside it.
#include "emit/promela/tables.h"

#include <inttypes.h>

enum { VALUES_IN_PIECE = 8000, VALUES_IN_LINE = 20 };

static const char *look_up(Promela *promela, const char *column, const Constant *constant,
                           const char *position)
{
    promela->is_table_used[constant->index] = true;
    return PROMELA_TEXT(promela, "%s%s(%s)", column, promela->tables[constant->index], position);
}

const char *promela_row_start(Promela *promela, const Expression *list, const char *row)
{
    if (list->is_constant)
        return promela_number(promela, list->constant->rows[list->folded].first);
    return look_up(promela, "starts_", list->constant, row);
}

const char *promela_row_length(Promela *promela, const Expression *list, const char *row)
{
    if (list->is_constant)
        return promela_number(promela, list->constant->rows[list->folded].count);
    return look_up(promela, "lengths_", list->constant, row);
}

const char *promela_table_value(Promela *promela, const Constant *constant, const char *position)
{
    return look_up(promela, "", constant, position);
}

typedef uint32_t Column(const Constant *constant, size_t position);

static uint32_t start_at(const Constant *constant, size_t position)
{
    return constant->rows[position].first;
}

static uint32_t length_at(const Constant *constant, size_t position)
{
    return constant->rows[position].count;
}

static uint32_t sign_at(const Constant *constant, size_t position)
{
    return constant->values[position] < 0;
}

static uint32_t digits_at(const Constant *constant, size_t position)
{
    int32_t value = constant->values[position];
    return (uint32_t)(value < 0 ? -1 - value : value);
}

static void declare(Promela *promela, const char *prefix, const Constant *constant, Column *column,
                    size_t count)
{
    const char *name = PROMELA_TEXT(promela, "%s%s", prefix, promela->tables[constant->index]);
    const char *element = "0";
    for (size_t first = 0; first < count; first += VALUES_IN_PIECE) {
        size_t size = count - first < VALUES_IN_PIECE ? count - first : VALUES_IN_PIECE;
        const char *piece = PROMELA_TEXT(promela, "from%zu_%s", first, name);
        buffer_printf(promela->out, "hidden int %s[%zu] = {", piece, size);
        for (size_t i = 0; i < size; i++)
            buffer_printf(promela->out, "%s%" PRIu32 "%s", i % VALUES_IN_LINE ? " " : "\n    ",
                          column(constant, first + i), i + 1 < size ? "," : "\n};\n");
        element = first == 0 ? PROMELA_TEXT(promela, "%s[i]", piece)
                             : PROMELA_TEXT(promela, "(i >= %zu -> %s[i - %zu] : %s)", first, piece,
                                            first, element);
    }
    promela_line(promela, "#define %s(i) %s", name, element);
}

void promela_tables(Promela *promela)
{
    for (size_t c = 0; c < promela->model->constant_count; c++) {
        const Constant *constant = promela->model->constants[c];
        if (!promela->is_table_used[c])
            continue;
        bool is_signed = false;
        for (size_t i = 0; i < constant->count; i++)
            is_signed |= constant->values[i] < 0;
        declare(promela, is_signed ? "digits_" : "", constant, digits_at, constant->count);
        if (is_signed) {
            const char *name = promela->tables[c];
            declare(promela, "signs_", constant, sign_at, constant->count);
            promela_line(promela, "#define %s(i) (signs_%s(i) -> -1 - digits_%s(i) : digits_%s(i))",
                         name, name, name, name);
        }
        if (constant->depth > 1) {
            declare(promela, "starts_", constant, start_at, constant->row_count);
            declare(promela, "lengths_", constant, length_at, constant->row_count);
        }
    }
}
