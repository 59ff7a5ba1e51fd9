#include "support/loading.h"

#include <string.h>

Loaded loading_file(const char *path, const Overrides *overrides)
{
    Buffer messages = {0};
    Diagnostics diagnostics = {.capture = &messages};
    Loaded loaded = {0};
    loaded.model = load_model(&harness_arena, path, overrides, &diagnostics);
    loaded.messages = arena_text(&harness_arena, buffer_text(&messages));
    buffer_free(&messages);
    return loaded;
}

Loaded loading_text(const char *text, const Overrides *overrides)
{
    return loading_file(scratch_write("model.yaml", text), overrides);
}

Model *loading_valid(const char *text, const Overrides *overrides)
{
    Loaded loaded = loading_text(text, overrides);
    if (!loaded.model)
        FAIL("the model does not load:\n%s", loaded.messages);
    CU_ASSERT_PTR_NOT_NULL_FATAL(loaded.model);
    return loaded.model;
}

static const char *take_line(const char **text)
{
    size_t length = strcspn(*text, "\n");
    const char *line = arena_slice(&harness_arena, *text, length);
    *text += length + ((*text)[length] == '\n');
    return line;
}

// Counts the messages of this severity that start with `place` and hold `words`.
static size_t count_messages(const char *messages, const char *place, const char *severity,
                             const char *words)
{
    size_t count = 0;
    while (*messages) {
        const char *line = take_line(&messages);
        const char *text = strstr(line, FORMAT(": %s: ", severity));
        if (text && strncmp(line, place, strlen(place)) == 0 && strstr(text, words))
            count++;
    }
    return count;
}

static void expect_marked(const char *path, const char *severity)
{
    Loaded loaded = loading_file(path, NULL);
    const char *text = file_text(path);
    const char *marker = FORMAT("# %s: ", severity);
    size_t marks = 0;
    const char *rest = text;
    for (unsigned number = 1; *rest; number++) {
        const char *mark = strstr(take_line(&rest), marker);
        if (!mark)
            continue;
        marks++;
        const char *place = FORMAT("%s:%u:", path, number);
        if (count_messages(loaded.messages, place, severity, mark + strlen(marker)) != 1)
            FAIL("line %u should have '%s', but the messages are:\n%s", number, mark,
                 loaded.messages);
    }
    if (count_messages(loaded.messages, path, severity, "") > marks)
        FAIL("more than the %zu marked:\n%s", marks, loaded.messages);
    ASSERT_NUMBER(loaded.model == NULL, strstr(text, "# error: ") != NULL);
}

void loading_expect_errors(const char *text)
{
    expect_marked(scratch_write("model.yaml", text), "error");
}

void loading_expect_errors_in(const char *path)
{
    expect_marked(path, "error");
}

void loading_expect_warnings(const char *text)
{
    expect_marked(scratch_write("model.yaml", text), "warning");
}
