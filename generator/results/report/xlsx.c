#include "results/report/report.h"

#include "results/report/xlsx_memory.h"
#include "support/diagnostics.h"
#include "support/utf8.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xlsxwriter.h>

enum {
    CELL_BYTES = 32000, // a cell holds 32,767 characters
    WIDEST_COLUMN = 70
};
#define EXACT_NUMBERS INT64_C(1000000000000000) // a spreadsheet keeps 15 digits

typedef enum { LOOK_PLAIN, LOOK_GOOD, LOOK_BAD, LOOK_OPEN, LOOK_HEADER, LOOKS } Look;

typedef struct {
    HistoryReport *report;
    lxw_workbook *workbook;
    lxw_format *text_formats[LOOKS], *number_format;
    lxw_error error; // the first
    Buffer cell;
} Book;

static void note(Book *book, lxw_error error)
{
    xlsx_memory_check();
    if (book->error == LXW_NO_ERROR)
        book->error = error;
}

static void add_formats(Book *book)
{
    static const lxw_color_t fills[LOOKS] = {[LOOK_GOOD] = 0xD5EFDD,
                                             [LOOK_BAD] = 0xFAD4D0,
                                             [LOOK_OPEN] = 0xFFEFC2,
                                             [LOOK_HEADER] = 0xDDE3EA};
    for (size_t i = 0; i < LOOKS; i++) {
        lxw_format *format = book->text_formats[i] = workbook_add_format(book->workbook);
        format_set_num_format(format, "@"); // so that editing a cell does not make it a formula
        format_set_align(format, LXW_ALIGN_VERTICAL_TOP);
        format_set_text_wrap(format);
        if (i != LOOK_PLAIN)
            format_set_bg_color(format, fills[i]);
    }
    format_set_bold(book->text_formats[LOOK_HEADER]);
    book->number_format = workbook_add_format(book->workbook);
    format_set_num_format(book->number_format, "0");
    format_set_align(book->number_format, LXW_ALIGN_VERTICAL_TOP);
}

static Look look_of(const char *column, const char *text)
{
    static const struct {
        const char *word;
        Look look;
    } words[] = {{"pass", LOOK_GOOD},          {"passed", LOOK_GOOD}, {"completed", LOOK_PLAIN},
                 {"fail", LOOK_BAD},           {"failed", LOOK_BAD},  {"violated", LOOK_BAD},
                 {"counterexample", LOOK_BAD}, {"faulted", LOOK_BAD}, {"unfired", LOOK_BAD}};
    if (strcmp(column, "status") != 0 && strcmp(column, "verdict") != 0)
        return LOOK_PLAIN;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcmp(text, words[i].word) == 0)
            return words[i].look;
    return LOOK_OPEN;
}

// A spreadsheet would read "_x0041_" as "A".
static bool looks_escaped(const char *text)
{
    return text[0] == '_' && text[1] == 'x' && strspn(text + 2, "0123456789abcdefABCDEF") == 4 &&
           text[6] == '_';
}

static const char *cell_text(Buffer *cell, const char *text)
{
    buffer_clear(cell);
    while (*text && cell->length < CELL_BYTES) {
        if (looks_escaped(text))
            buffer_append(cell, "_x005F");
        const uint32_t character = utf8_take(&text);
        utf8_append(cell,
                    character == 0xFFFE || character == 0xFFFF ? UTF8_REPLACEMENT : character);
    }
    if (*text)
        buffer_append(cell, "\n[cut here: a cell holds no more]");
    return buffer_text(cell);
}

static void write_cell(Book *book, lxw_worksheet *page, lxw_row_t line, sqlite3_stmt *row,
                       lxw_col_t column)
{
    const int type = sqlite3_column_type(row, column);
    const int64_t number = type == SQLITE_INTEGER ? sqlite3_column_int64(row, column) : 0;
    const char *text = database_text(row, column);
    if (type == SQLITE_INTEGER && number < EXACT_NUMBERS && number > -EXACT_NUMBERS) {
        note(book, worksheet_write_number(page, line, column, (double)number, book->number_format));
    } else if (*text) {
        lxw_format *format = book->text_formats[look_of(database_column_name(row, column), text)];
        note(book,
             worksheet_write_string(page, line, column, cell_text(&book->cell, text), format));
    }
}

static void write_header(Book *book, lxw_worksheet *page, sqlite3_stmt *row, const size_t *widths)
{
    const lxw_col_t columns = (lxw_col_t)sqlite3_column_count(row);
    for (lxw_col_t i = 0; i < columns; i++) {
        const char *name = database_column_name(row, i);
        const size_t width = widths[i] > strlen(name) + 2 ? widths[i] : strlen(name) + 2;
        note(book, worksheet_write_string(page, 0, i, name, book->text_formats[LOOK_HEADER]));
        worksheet_set_column(page, i, i, width < WIDEST_COLUMN ? (double)width + 2 : WIDEST_COLUMN,
                             NULL);
    }
    worksheet_freeze_panes(page, 1, 0);
    worksheet_repeat_rows(page, 0, 0);
    worksheet_set_landscape(page);
    worksheet_fit_to_pages(page, 1, 0);
}

static void write_sheet(Book *book, Sheet sheet)
{
    HistoryReport *report = book->report;
    sqlite3_stmt *row = query_sheet(report->database, &report->variants.items[0], sheet);
    lxw_worksheet *page = workbook_add_worksheet(book->workbook, query_sheet_name(sheet));
    if (!page)
        note(book, LXW_ERROR_CREATING_TMPFILE);
    if (!row || !page)
        return;
    const lxw_col_t columns = (lxw_col_t)sqlite3_column_count(row);
    size_t *widths = ARENA_ARRAY(&report->arena, size_t, columns);
    lxw_row_t line = 0;
    for (size_t v = 0; v < report->variants.count; v++) {
        row = query_sheet(report->database, &report->variants.items[v], sheet);
        while (!book->error && database_next(report->database, row)) {
            line++;
            for (lxw_col_t i = 0; i < columns; i++) {
                write_cell(book, page, line, row, i);
                const size_t width = strlen(database_text(row, i));
                widths[i] = width > widths[i] ? width : widths[i];
            }
        }
    }
    write_header(book, page, row, widths);
    worksheet_autofilter(page, 0, 0, line, (lxw_col_t)(columns - 1));
}

static bool write_book(HistoryReport *report, const char *path)
{
    lxw_workbook_options options = {.tmpdir = getenv("TMPDIR")};
    Book book = {.report = report, .workbook = workbook_new_opt(path, &options)};
    if (!book.workbook)
        memory_exhausted();
    add_formats(&book);
    for (Sheet sheet = 0; sheet < SHEETS; sheet++)
        write_sheet(&book, sheet);
    note(&book, workbook_close(book.workbook));

    if (book.error == LXW_ERROR_WORKSHEET_INDEX_OUT_OF_RANGE)
        diagnostics_fail("a table has more rows than a sheet can hold; write it as CSV");
    else if (book.error)
        diagnostics_fail("cannot make the workbook: %s", lxw_strerror(book.error));
    buffer_free(&book.cell);
    return book.error == LXW_NO_ERROR;
}

// A zip file ends with the length of its comment, and then that. A spreadsheet program drops the
// comment when it saves, so a workbook with someone's notes in it is no longer ours.
static void add_mark(Buffer *zip)
{
    zip->data[zip->length - 2] = (char)strlen(REPORT_MARK);
    buffer_append(zip, REPORT_MARK);
}

// The library writes only to a path, so it gets that of a file in memory.
bool report_write_xlsx(HistoryReport *report)
{
    const int file = memfd_create("workbook", MFD_CLOEXEC);
    if (file < 0) {
        diagnostics_fail("cannot make the workbook: %s", strerror(errno));
        return false;
    }
    const char *path = arena_printf(&report->arena, "/proc/self/fd/%d", file);
    Buffer bytes = {0};
    xlsx_memory_watch();
    const bool is_made = write_book(report, path);
    xlsx_memory_stop_watching();
    const int error = is_made ? buffer_append_file(&bytes, path, SIZE_MAX) : 0;
    if (error)
        diagnostics_fail("cannot read the workbook back: %s", strerror(error));
    else if (is_made)
        add_mark(&bytes);
    fwrite(buffer_text(&bytes), 1, bytes.length, report->file);
    buffer_free(&bytes);
    close(file);
    return is_made && !error;
}
