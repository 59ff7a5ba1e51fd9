// Runs the examples in the documentation; tests/README.md has the convention.
#include "support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef ARRAY(const char *) Lines;

static Lines split_lines(const char *text)
{
    Lines lines = {0};
    while (*text) {
        size_t length = strcspn(text, "\n");
        size_t kept = length;
        while (kept && text[kept - 1] == ' ')
            kept--;
        ARENA_PUSH(&harness_arena, lines, arena_slice(&harness_arena, text, kept));
        text += length + (text[length] == '\n');
    }
    return lines;
}

static const char *join_lines(const char *const *lines, size_t count)
{
    const char *text = "";
    for (size_t i = 0; i < count; i++)
        text = FORMAT("%s%s\n", text, lines[i]);
    return text;
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool line_matches(const char *shown, const char *line)
{
    for (; !starts_with(shown, "..."); shown++, line++)
        if (*shown != *line || !*line)
            return *shown == *line;
    do {
        if (line_matches(shown + 3, line))
            return true;
    } while (*line++);
    return false;
}

static bool lines_match(const char *const *shown, size_t shown_count, Lines printed, size_t at)
{
    if (shown_count == 0)
        return at == printed.count;
    if (strcmp(shown[0] + strspn(shown[0], " "), "...") != 0)
        return at < printed.count && line_matches(shown[0], printed.items[at]) &&
               lines_match(shown + 1, shown_count - 1, printed, at + 1);
    for (; at <= printed.count; at++)
        if (lines_match(shown + 1, shown_count - 1, printed, at))
            return true;
    return false;
}

// Runs the command at line `first` and returns the line after its output.
static size_t run_command(const char *path, const char *const *lines, size_t first, size_t end)
{
    size_t output = first + 1;
    while (output < end && *lines[output - 1] && strchr(lines[output - 1], '\0')[-1] == '\\')
        output++;
    size_t next = output;
    while (next < end && !starts_with(lines[next], "$ "))
        next++;
    size_t shown = next - output;
    while (shown && !*lines[output + shown - 1])
        shown--;

    const char *command = join_lines(lines + first, output - first) + strlen("$ ");
    const char *exits = strstr(command, "# exits ");
    Execution execution = SHELL("exec 2>&1; cd '%s' || exit\n%s", path, command);
    unsigned number = (unsigned)first + 1;
    harness_status(execution, exits ? (int)strtol(exits + strlen("# exits "), NULL, 10) : 0, path,
                   number);
    if (shown && !lines_match(lines + output, shown, split_lines(execution.out), 0))
        harness_check(false, FORMAT("%sprinted instead:\n%.4000s", command, execution.out), path,
                      number);
    return next;
}

static void run_page(const char *path)
{
    ASSERT_STATUS(SHELL("mkdir -p '%s' && cp -R \"$TOP/models\" '%s'", path, path), 0);
    Lines page = split_lines(file_text(path));
    for (size_t start = 0; start < page.count; start++) {
        const char *opening = page.items[start];
        if (!starts_with(opening, "```"))
            continue;
        size_t end = start + 1;
        while (end < page.count && !starts_with(page.items[end], "```"))
            end++;
        const char *file = strstr(opening, " file=");
        if (file)
            scratch_write(FORMAT("%s/%s", path, file + strlen(" file=")),
                          join_lines(page.items + start + 1, end - start - 1));
        bool full = harness_full() && strcmp(opening, "```console full") == 0;
        bool runs = full || strcmp(opening, "```console") == 0;
        for (size_t line = start + 1; runs && line < end;) {
            if (!harness_check(starts_with(page.items[line], "$ "), "expected a command", path,
                               (unsigned)line + 1))
                break;
            if (full) {
                printf("%s: %s\n", path, page.items[line]);
                fflush(stdout);
            }
            line = run_command(path, page.items, line, end);
        }
        start = end;
    }
}

static bool is_slow(const char *path)
{
    return starts_with(path, "models/") || strcmp(path, "docs/mutation.md") == 0;
}

static void for_each_page(void (*visit)(const char *path))
{
    static const char *const patterns[] = {"README.md", "docs/*.md", "models/*/README.md"};
    const char *only = getenv("ONLY_PAGE");
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        for (const char *const *path = files_matching(patterns[i]); *path; path++)
            if (only ? strstr(*path, only) != NULL : harness_wide() || !is_slow(*path))
                visit(*path);
}

TEST(examples_print_what_the_pages_show)
{
    for_each_page(run_page);
}

TEST(case_studies_pass_their_own_tests)
{
    for (const char *const *tests = files_sampled("models/*/tests", 2); *tests; tests++)
        ASSERT_STATUS(SHELL("cd \"$TOP/%s/..\" && dstm replay \"${PWD##*/}.yaml\" tests", *tests),
                      0);
}

TEST(the_readme_links_every_page)
{
    const char *readme = file_text("README.md");
    for (const char *const *path = files_matching("docs/*.md"); *path; path++)
        if (!strstr(readme, FORMAT("(%s)", *path)))
            FAIL("README.md has no link to %s", *path);
    ASSERT_CONTAINS(readme, "(tests/README.md)");
}

TEST(output_that_differs_is_noticed)
{
    const char *shown[] = {"seed ...", "...", "done"};
    CU_ASSERT(lines_match(shown, 3, split_lines("seed 7\ndone\n"), 0));
    CU_ASSERT(lines_match(shown, 3, split_lines("seed 7\na\nb\ndone\n"), 0));
    CU_ASSERT(!lines_match(shown, 3, split_lines("seed 7\ndone\nmore\n"), 0));
    CU_ASSERT(!lines_match(shown, 3, split_lines("step 7\ndone\n"), 0));
    CU_ASSERT(!lines_match(shown, 3, split_lines("seed 7\ndone!\n"), 0));
}
