#include "support/options.h"

#include "support/choices.h"
#include "support/diagnostics.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 26, HELP_WIDTH = 80 };

// The options of all tables as one sequence; NULL past its end.
static const Option *option_at(const Usage *usage, size_t index)
{
    for (size_t table = 0; table < USAGE_TABLES; table++)
        for (const Option *option = usage->options[table]; option && option->name; option++)
            if (index-- == 0)
                return option;
    return NULL;
}

static const Setting *find_setting(const Arguments *arguments, const char *name)
{
    for (size_t i = arguments->settings.count; i-- > 0;)
        if (strcmp(arguments->settings.items[i].option->name, name) == 0)
            return &arguments->settings.items[i];
    return NULL;
}

bool options_table_has(const Option *table, const Option *option)
{
    while (table->name && table != option)
        table++;
    return table == option;
}

bool options_given(const Arguments *arguments, const char *name)
{
    return find_setting(arguments, name) != NULL;
}

const char *options_text(const Arguments *arguments, const char *name)
{
    const Setting *setting = find_setting(arguments, name);
    return setting ? setting->text : NULL;
}

uint64_t options_number(const Arguments *arguments, const char *name, uint64_t otherwise)
{
    const Setting *setting = find_setting(arguments, name);
    return setting ? setting->number : otherwise;
}

static bool parse_choice(const char *choices, const char *text, uint64_t *index)
{
    int position = choices_find(choices, text, strncmp);
    *index = (uint64_t)position;
    return position >= 0;
}

static bool parse_number(const char *text, uint64_t *number)
{
    char *end = NULL;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end && errno == 0;
}

typedef struct {
    const char *names; // separated by |
    double factor;
} Unit;

static const Unit byte_units[] = {{"|b", 1},
                                  {"k|kb|kib", 0x1p10},
                                  {"m|mb|mib", 0x1p20},
                                  {"g|gb|gib", 0x1p30},
                                  {"t|tb|tib", 0x1p40},
                                  {0}};
static const Unit time_units[] = {{"ms", 1}, {"|s", 1e3}, {"m|min", 60e3}, {"h", 3600e3}, {0}};

static bool parse_quantity(const char *text, const Unit *units, uint64_t *number)
{
    char *end = NULL;
    double value = strtod(text, &end);
    if (end == text || end != text + strspn(text, "0123456789."))
        return false;
    for (; units->names; units++) {
        double scaled = value * units->factor;
        if (choices_have_in_any_case(units->names, end) && scaled < 0x1p62) {
            // A small amount must not become 0, which often means "no limit".
            *number = scaled > 0 && scaled < 1 ? 1 : (uint64_t)scaled;
            return true;
        }
    }
    return false;
}

static bool parse_value(Setting *setting)
{
    const Option *option = setting->option;
    const char *wanted = NULL;
    if (option->kind == OPTION_TEXT && !*setting->text)
        wanted = "a value";
    else if (option->kind == OPTION_CHOICE &&
             !parse_choice(option->value, setting->text, &setting->number))
        wanted = option->value;
    else if (option->kind == OPTION_NUMBER && !parse_number(setting->text, &setting->number))
        wanted = "a whole number from 0 to 2^64 - 1";
    else if (option->kind == OPTION_BYTES &&
             !parse_quantity(setting->text, byte_units, &setting->number))
        wanted = "a size such as 512M or 4G";
    else if (option->kind == OPTION_SECONDS &&
             !parse_quantity(setting->text, time_units, &setting->number))
        wanted = "a time such as 1.5, 90s, 10m or 2h";

    const char *unit = option->kind == OPTION_BYTES     ? " bytes"
                       : option->kind == OPTION_SECONDS ? " ms"
                                                        : "";
    if (wanted)
        diagnostics_fail("--%s takes %s, not '%s'", option->name, wanted, setting->text);
    else if (setting->number < option->least)
        diagnostics_fail("--%s must be at least %" PRIu64 "%s", option->name, option->least, unit);
    else if (option->most && setting->number > option->most)
        diagnostics_fail("--%s must be at most %" PRIu64 "%s", option->name, option->most, unit);
    else
        return true;
    return false;
}

// Also sets `*value` to a value that the word itself holds.
static const Option *find_option(const Usage *usage, const char *word, const char **value)
{
    bool is_long = word[1] == '-';
    const char *name = word + 1 + is_long;
    size_t length = strcspn(name, "=");
    const Option *option = NULL;
    for (size_t i = 0; (option = option_at(usage, i)) != NULL; i++) {
        if (is_long && strlen(option->name) == length && memcmp(option->name, name, length) == 0) {
            *value = name[length] ? name + length + 1 : NULL;
            return option;
        }
        if (!is_long && option->letter == *name && (option->kind != OPTION_FLAG || !name[1])) {
            *value = name[1] ? name + 1 : NULL;
            return option;
        }
    }
    char *wanted = memory_printf("%.*s", (int)length, name);
    Suggestion suggestion = {.word = wanted};
    for (size_t i = 0; (option = option_at(usage, i)) != NULL; i++) {
        if (strcmp(option->name, wanted) == 0)
            suggestion = (Suggestion){.word = wanted, .best = option->name};
        suggestion_consider(&suggestion, option->name);
    }
    if (suggestion.best)
        diagnostics_fail("unknown option '%s'; did you mean '--%s'?", word, suggestion.best);
    else
        diagnostics_fail("unknown option '%s'", word);
    free(wanted);
    return NULL;
}

// Advances `*words` to the option's last word.
static bool parse_option(Arguments *arguments, char ***words)
{
    Setting setting = {0};
    const Option *option = find_option(arguments->usage, **words, &setting.text);
    if (!option)
        return false;
    setting.option = option;
    const char *next = (*words)[1];
    if (option->kind == OPTION_FLAG) {
        if (setting.text) {
            diagnostics_fail("--%s takes no value", option->name);
            return false;
        }
    } else {
        if (!setting.text && (!next || strncmp(next, "--", 2) == 0)) {
            diagnostics_fail("--%s needs a value: %s", option->name, option->value);
            return false;
        }
        if (!setting.text)
            setting.text = *++*words;
        if (!option->repeats && options_given(arguments, option->name)) {
            diagnostics_fail("--%s is given twice", option->name);
            return false;
        }
        if (!parse_value(&setting))
            return false;
    }
    ARRAY_PUSH(arguments->settings, setting);
    return true;
}

static bool parse_words(Arguments *arguments, char **words)
{
    bool only_operands = false;
    for (; *words; words++) {
        const char *word = *words;
        if (only_operands || word[0] != '-' || !word[1]) {
            ARRAY_PUSH(arguments->operands, word);
        } else if (strcmp(word, "--") != 0) {
            if (!parse_option(arguments, &words))
                return false;
        } else if (arguments->usage->takes_program) {
            arguments->program = words[1] ? words + 1 : NULL;
            break;
        } else {
            only_operands = true;
        }
    }
    return true;
}

static bool is_complete(const Arguments *arguments)
{
    const Usage *usage = arguments->usage;
    if (arguments->operands.count > usage->most_operands) {
        diagnostics_fail("unexpected argument '%s'",
                         arguments->operands.items[usage->most_operands]);
        return false;
    }
    if (arguments->operands.count < usage->least_operands) {
        diagnostics_fail("%s needs %s", usage->name, usage->operands);
        return false;
    }
    if (usage->takes_program && !arguments->program) {
        diagnostics_fail("%s needs a program after '--'", usage->name);
        return false;
    }
    const Option *option = NULL;
    for (size_t i = 0; (option = option_at(usage, i)) != NULL; i++) {
        if (!option->required || options_given(arguments, option->name))
            continue;
        if (option->letter)
            diagnostics_fail("%s needs -%c %s", usage->name, option->letter, option->value);
        else
            diagnostics_fail("%s needs --%s %s", usage->name, option->name, option->value);
        return false;
    }
    return true;
}

bool options_parse(Arguments *arguments, const char *program, const Usage *usage, int argc,
                   char **argv, Status *status)
{
    *arguments = (Arguments){.usage = usage};
    *status = STATUS_OK;
    for (int i = 0; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            options_print_help(stdout, program, usage);
            return false;
        }
    }
    if (parse_words(arguments, argv) && is_complete(arguments))
        return true;
    fprintf(stderr, "Try '%s %s --help'.\n", program, usage->name);
    options_free(arguments);
    *status = STATUS_BAD_INPUT;
    return false;
}

void options_free(Arguments *arguments)
{
    free(arguments->settings.items);
    free(arguments->operands.items);
    *arguments = (Arguments){0};
}

static void print_option(FILE *file, const Option *option)
{
    int column =
        option->letter ? fprintf(file, "  -%c, ", option->letter) : fprintf(file, "      ");
    column += fprintf(file, "--%s", option->name);
    if (option->kind != OPTION_FLAG)
        column += fprintf(file, " %s", option->value);
    bool fresh = true;
    for (const char *word = option->help; word && *word; word += strspn(word, " \n")) {
        int length = (int)strcspn(word, " \n");
        if (fresh ? column >= HELP_COLUMN - 1 : column + 1 + length > HELP_WIDTH) {
            fputc('\n', file);
            column = 0;
        }
        int gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        column += fprintf(file, "%*s%.*s", gap, "", length, word);
        word += length;
        fresh = false;
    }
    fputc('\n', file);
}

void options_print_help(FILE *file, const char *program, const Usage *usage)
{
    const char *operands = usage->operands ? usage->operands : "";
    const char *dashes = strstr(operands, " -- ");
    int length = (int)(dashes ? (size_t)(dashes - operands) : strlen(operands));
    fprintf(file, "Usage: %s %s%s%.*s", program, usage->name, length ? " " : "", length, operands);
    const Option *option = NULL;
    for (size_t i = 0; (option = option_at(usage, i)) != NULL; i++) {
        if (option->required && option->letter)
            fprintf(file, " -%c %s", option->letter, option->value);
        else if (option->required)
            fprintf(file, " --%s %s", option->name, option->value);
    }
    fprintf(file, " [OPTION]...%s\n\n",
            dashes                 ? dashes
            : usage->takes_program ? " -- PROGRAM..."
                                   : "");
    size_t summary = strlen(usage->summary);
    fprintf(file, "%c%s%s\n", toupper((unsigned char)usage->summary[0]), usage->summary + 1,
            usage->summary[summary - 1] == '.' ? "" : ".");
    if (usage->details && *usage->details)
        fprintf(file, "\n%s%s", usage->details,
                usage->details[strlen(usage->details) - 1] == '\n' ? "" : "\n");
    if (usage->print_details)
        usage->print_details(file);
    fputs("\nOptions:\n", file);
    for (size_t i = 0; (option = option_at(usage, i)) != NULL; i++)
        if (option->help)
            print_option(file, option);
    print_option(file, &(Option){.name = "help", .letter = 'h', .help = "show this help"});
}
