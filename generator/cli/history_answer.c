#include "cli/history_answer.h"

#include "formats/json.h"
#include "support/arena.h"
#include "support/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROWS_THAT_SET_WIDTHS = 1000, // a later cell that is wider pushes its neighbours aside
    WIDEST_COLUMN = 60,
    DEEPEST_INDENT = 16,
    COLUMN_GAP = 2
};

static bool is_number(sqlite3_stmt *row, int column)
{
    const int type = sqlite3_column_type(row, column);
    return type == SQLITE_INTEGER ||
           (type == SQLITE_FLOAT && isfinite(sqlite3_column_double(row, column)));
}

// A blob is shown in hexadecimal.
static const char *cell_text(Buffer *scratch, sqlite3_stmt *row, int column)
{
    if (sqlite3_column_type(row, column) != SQLITE_BLOB)
        return database_text(row, column);
    const unsigned char *bytes = sqlite3_column_blob(row, column);
    if (!bytes && sqlite3_errcode(sqlite3_db_handle(row)) == SQLITE_NOMEM)
        memory_exhausted();
    buffer_clear(scratch);
    for (int i = 0; i < sqlite3_column_bytes(row, column); i++)
        buffer_printf(scratch, "%02x", bytes[i]);
    return buffer_text(scratch);
}

static void print_csv(FILE *file, Database *database, sqlite3_stmt *row, bool has_header)
{
    const int columns = sqlite3_column_count(row);
    Buffer line = {0}, scratch = {0};
    for (int i = 0; has_header && i < columns; i++) {
        buffer_quote_spreadsheet(&line, database_column_name(row, i));
        buffer_append_char(&line, i + 1 < columns ? ',' : '\n');
    }
    while (buffer_flush(&line, file) && database_next(database, row)) {
        for (int i = 0; i < columns; i++) {
            if (is_number(row, i))
                buffer_append(&line, database_text(row, i));
            else
                buffer_quote_spreadsheet(&line, cell_text(&scratch, row, i));
            buffer_append_char(&line, i + 1 < columns ? ',' : '\n');
        }
    }
    buffer_free(&line);
    buffer_free(&scratch);
}

// The names of the columns; a repeated one becomes "name:2", as keys must differ.
static const char **json_keys(Arena *arena, sqlite3_stmt *row, int columns)
{
    const char **keys = ARENA_ARRAY(arena, const char *, (size_t)columns);
    Table taken = {0};
    for (int i = 0; i < columns; i++) {
        const char *name = arena_text(arena, database_column_name(row, i));
        for (int repeat = 2; table_put(&taken, name, name); repeat++)
            name = arena_printf(arena, "%s:%d", database_column_name(row, i), repeat);
        keys[i] = name;
    }
    table_free(&taken);
    return keys;
}

static void print_json(FILE *file, Database *database, sqlite3_stmt *row)
{
    const int columns = sqlite3_column_count(row);
    Arena arena = {0};
    Buffer line = {0}, scratch = {0};
    const char **keys = json_keys(&arena, row, columns);
    JsonWriter json = {.out = &line};
    json_begin_object(&json, NULL);
    json_begin_list(&json, "columns");
    for (int i = 0; i < columns; i++)
        json_add_text(&json, NULL, keys[i]);
    json_end(&json);
    json_begin_list(&json, "rows");
    while (database_next(database, row)) {
        json_break(&json, 2);
        json_begin_object(&json, NULL);
        for (int i = 0; i < columns; i++) {
            if (is_number(row, i))
                json_add_raw(&json, keys[i], "%s", database_text(row, i));
            else
                json_add_text(&json, keys[i],
                              sqlite3_column_type(row, i) == SQLITE_NULL
                                  ? NULL
                                  : cell_text(&scratch, row, i));
        }
        json_end(&json);
        if (!buffer_flush(&line, file))
            break;
    }
    json_break(&json, 0);
    json_end_line(&json);
    // An answer that broke off must not parse.
    if (!database->has_failed)
        buffer_flush(&line, file);
    buffer_free(&line);
    buffer_free(&scratch);
    arena_free(&arena);
}

typedef struct {
    size_t width;
    bool has_text; // otherwise it is aligned to the right
} GridColumn;

typedef struct {
    FILE *file;
    bool is_tree;
    size_t count;
    GridColumn *columns;
    ARRAY(const char *) cells; // the rows that wait to be printed
    Arena arena;
    Buffer text, scratch;
} Grid;

// Stored text gets no control of the terminal. Only the last column can have several lines.
static void append_printable(Buffer *out, const char *text, bool keeps_lines)
{
    while (*text) {
        uint32_t character = utf8_take(&text);
        if (character == '\t' || (character == '\n' && !keeps_lines))
            character = ' ';
        else if ((character < ' ' && character != '\n') || (character >= 0x7F && character < 0xA0))
            character = UTF8_REPLACEMENT;
        utf8_append(out, character);
    }
}

static void add_cell(Grid *grid, const char *text, int indent)
{
    buffer_clear(&grid->text);
    if (indent > 0)
        buffer_printf(&grid->text, "%*s", 2 * (indent < DEEPEST_INDENT ? indent : DEEPEST_INDENT),
                      "");
    append_printable(&grid->text, text, (grid->cells.count + 1) % grid->count == 0);
    ARRAY_PUSH(grid->cells, arena_text(&grid->arena, buffer_text(&grid->text)));
}

static void add_row(Grid *grid, sqlite3_stmt *row, bool sets_alignment)
{
    for (size_t i = 0; i < grid->count; i++) {
        const int column = (int)i + grid->is_tree;
        if (sets_alignment && sqlite3_column_type(row, column) != SQLITE_NULL)
            grid->columns[i].has_text |= !is_number(row, column);
        add_cell(grid, cell_text(&grid->scratch, row, column),
                 grid->is_tree && i == 0 ? sqlite3_column_int(row, 0) : 0);
    }
}

static size_t width_of(const char *text)
{
    return utf8_count(text, strlen(text));
}

static void set_widths(Grid *grid)
{
    for (size_t i = 0; i < grid->cells.count; i++) {
        GridColumn *column = &grid->columns[i % grid->count];
        const size_t width = width_of(grid->cells.items[i]);
        if (width > column->width)
            column->width = width < WIDEST_COLUMN ? width : WIDEST_COLUMN;
    }
}

static void append_spaces(Buffer *line, size_t count)
{
    while (count-- > 0)
        buffer_append_char(line, ' ');
}

static void print_row(Grid *grid, const char *const *cells)
{
    Buffer *line = &grid->text;
    buffer_clear(line);
    size_t margin = 0;
    for (size_t i = 0; i < grid->count; i++) {
        const GridColumn *column = &grid->columns[i];
        const size_t width = width_of(cells[i]);
        const size_t padding = width < column->width ? column->width - width : 0;
        append_spaces(line, column->has_text ? 0 : padding);
        for (const char *byte = cells[i]; *byte; byte++) {
            buffer_append_char(line, *byte);
            append_spaces(line, *byte == '\n' ? margin : 0);
        }
        append_spaces(line, (column->has_text ? padding : 0) + COLUMN_GAP);
        margin += column->width + COLUMN_GAP;
    }
    while (line->length > 0 && line->data[line->length - 1] == ' ')
        buffer_truncate(line, line->length - 1);
    fprintf(grid->file, "%s\n", buffer_text(line));
}

// Returns whether more rows may follow.
static bool read_rows(Grid *grid, Database *database, sqlite3_stmt *row, bool is_first)
{
    for (size_t i = 0; i < ROWS_THAT_SET_WIDTHS; i++) {
        if (!database_next(database, row))
            return false;
        add_row(grid, row, is_first);
    }
    return true;
}

static void print_rows(Grid *grid)
{
    for (size_t i = 0; i < grid->cells.count; i += grid->count)
        print_row(grid, grid->cells.items + i);
    grid->cells.count = 0;
    arena_free(&grid->arena);
}

static void print_table(FILE *file, Database *database, sqlite3_stmt *row, AnswerStyle style)
{
    Grid grid = {.file = file, .is_tree = style.is_tree};
    grid.count = (size_t)(sqlite3_column_count(row) - style.is_tree);
    grid.columns = memory_allocate(grid.count, sizeof *grid.columns);
    for (size_t i = 0; i < grid.count; i++)
        add_cell(&grid, database_column_name(row, (int)i + style.is_tree), 0);

    bool has_more = read_rows(&grid, database, row, true);
    set_widths(&grid);
    if (grid.cells.count > grid.count)
        print_rows(&grid);
    else if (!database->has_failed)
        fprintf(file, "%s\n", style.if_empty);
    while (has_more && !ferror(file)) {
        has_more = read_rows(&grid, database, row, false);
        print_rows(&grid);
    }
    free(grid.columns);
    free((void *)grid.cells.items);
    arena_free(&grid.arena);
    buffer_free(&grid.text);
    buffer_free(&grid.scratch);
}

bool answer_print(FILE *file, Database *database, sqlite3_stmt *rows, AnswerStyle style)
{
    if (style.format == ANSWER_CSV)
        print_csv(file, database, rows, !style.omits_header);
    else if (style.format == ANSWER_JSON)
        print_json(file, database, rows);
    else
        print_table(file, database, rows, style);
    return !database->has_failed;
}
