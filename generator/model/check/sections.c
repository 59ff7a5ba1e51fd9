#include "model/check/sections.h"

#include "read/lexer.h"
#include "read/parser.h"
#include "support/limits.h"

#include <inttypes.h>
#include <string.h>

// Stands for a value whose error has been reported.
static YamlNode unreadable = {.kind = YAML_SCALAR, .text = ""};

static bool is_cut(const YamlNode *collection, size_t index)
{
    Diagnostics quiet = {.silent = true};
    return yaml_report_cut(collection, index, &quiet);
}

static const char *intended_key(const YamlNode *mapping, const char *key, const char *const *known)
{
    Suggestion suggestion = {.word = key};
    for (; *known; known++) {
        if (strcmp(key, *known) == 0)
            return key;
        suggestion_consider(&suggestion, *known);
    }
    if (strcmp(key, "description") == 0)
        return key;
    return suggestion.best && !yaml_get(mapping, suggestion.best) ? suggestion.best : NULL;
}

static void mend(Checker *checker, Fields *fields, const char *const *known)
{
    Arena *scratch = &checker->scratch;
    const YamlNode *mapping = fields->mapping;
    YamlNode *mended = yaml_new_mapping(scratch, mapping->place);
    for (size_t i = 0; i < mapping->count; i++) {
        const char *key = checker_may_suggest(checker, mapping->count)
                              ? intended_key(mapping, mapping->keys[i]->text, known)
                              : NULL;
        if (!key || yaml_get(mended, key)) {
            fields->lost_names |= mapping->items[i]->count > 0;
            continue;
        }
        bool is_guess = key != mapping->keys[i]->text;
        bool is_lost = is_cut(mapping, i) || (is_guess && yaml_is_empty(mapping->items[i]));
        yaml_add(scratch, mended, yaml_new_scalar(scratch, mapping->keys[i]->place, key),
                 is_lost ? &unreadable : mapping->items[i]);
    }
    fields->mapping = mended;
}

Fields reader_fields(Checker *checker, const YamlNode *node, Place place, const char *const *known,
                     const char *what)
{
    Fields fields = {.place = place, .what = what, .flawed = true};
    if (reader_expect(checker, node, YAML_MAPPING, what)) {
        fields.flawed = !yaml_check_keys(node, known, what, checker->diagnostics);
        fields.mapping = node;
        if (fields.flawed)
            mend(checker, &fields, known);
    }
    return fields;
}

const YamlNode *reader_require(Checker *checker, const Fields *fields, const char *key)
{
    const YamlNode *node = yaml_get(fields->mapping, key);
    if (!node && !fields->flawed)
        diagnostics_error(checker->diagnostics, fields->place, "%s needs '%s'", fields->what, key);
    return node;
}

const char *reader_description(Checker *checker, const Fields *fields)
{
    const YamlNode *node = yaml_get(fields->mapping, "description");
    return reader_expect(checker, node, YAML_SCALAR, "a description") && node->length > 0
               ? arena_text(checker->arena, node->text)
               : NULL;
}

bool reader_expect(Checker *checker, const YamlNode *node, YamlKind kind, const char *what)
{
    return node && node != &unreadable && yaml_expect(node, kind, what, checker->diagnostics);
}

size_t reader_count(Checker *checker, const YamlNode *node, YamlKind kind, const char *what)
{
    return reader_expect(checker, node, kind, what) ? node->count : 0;
}

static bool has_text(Checker *checker, const YamlNode *node, const char *what)
{
    if (!reader_expect(checker, node, YAML_SCALAR, what))
        return false;
    if (node->length == 0)
        diagnostics_error(checker->diagnostics, node->place, "%s is empty", what);
    return node->length > 0;
}

const char *reader_text(Checker *checker, const YamlNode *node, const char *what)
{
    return has_text(checker, node, what) ? arena_text(checker->arena, node->text) : NULL;
}

int reader_choice(Checker *checker, const YamlNode *node, const char *const *choices,
                  const char *what)
{
    if (!has_text(checker, node, what))
        return -1;
    for (int i = 0; choices[i]; i++)
        if (strcmp(node->text, choices[i]) == 0)
            return i;
    Suggestion suggestion = {.word = node->text};
    Buffer list = {0};
    for (size_t i = 0; choices[i]; i++) {
        suggestion_consider(&suggestion, choices[i]);
        if (i > 0)
            buffer_append(&list, choices[i + 1] ? ", " : " or ");
        buffer_append(&list, choices[i]);
    }
    diagnostics_error(checker->diagnostics, node->place, "%s must be %s, not '%s'%s", what,
                      buffer_text(&list), node->text, suggestion_text(&suggestion));
    buffer_free(&list);
    return -1;
}

static void append_line(Buffer *line, const char *text)
{
    while (lexer_is_space(*text))
        text++;
    for (; *text; text++) {
        if (!lexer_is_space(*text))
            buffer_append_char(line, *text);
        else if (text[1] != '\0' && !lexer_is_space(text[1]))
            buffer_append_char(line, ' ');
    }
}

Word reader_name(Checker *checker, const YamlNode *node)
{
    Diagnostics *diagnostics = checker->diagnostics;
    const char *text = reader_text(checker, node, "a name");
    if (!text)
        return (Word){NULL, node->place};
    if (node->length > LIMIT_NAME_BYTES) {
        diagnostics_error(diagnostics, node->place,
                          "this name is too long; the limit is %d characters", LIMIT_NAME_BYTES);
    } else if (!lexer_is_word(text)) {
        diagnostics_error(diagnostics, node->place,
                          "'%s' is not a name; use A-Z, a-z, 0-9 and '_', and no digit first",
                          text);
    } else if (lexer_is_reserved(text, node->length)) {
        diagnostics_error(diagnostics, node->place, "'%s' is reserved and cannot be declared",
                          text);
    }
    return (Word){text, node->place};
}

Section reader_section(Checker *checker, const YamlNode *node, NameSpace *names, SymbolKind kind,
                       const char *what)
{
    Section section = {.collection = node};
    if (reader_expect(checker, node, YAML_MAPPING, what))
        section.count = node->count;
    else if (node)
        names->incomplete = true;
    section.symbols = ARENA_ARRAY(&checker->scratch, Symbol *, section.count);
    for (size_t i = 0; i < section.count; i++) {
        Word name = reader_name(checker, node->keys[i]);
        // An empty name, Int and Bool have had their error. This spelling clashes with nothing.
        if (!name.text || (lexer_is_reserved(name.text, strlen(name.text)) &&
                           table_get(&names->table, name.text)))
            name.text = arena_printf(checker->arena, "'%s'", node->keys[i]->text);
        section.symbols[i] = checker_declare(checker, names, kind, name);
    }
    return section;
}

Syntax *reader_syntax(Checker *checker, const YamlNode *node, const char *what)
{
    return has_text(checker, node, what)
               ? parse_expression(&checker->scratch, node, &checker->types.table,
                                  checker->diagnostics)
               : NULL;
}

bool reader_value(Checker *checker, const YamlNode *node, const Type *type, const char *what,
                  int32_t *value)
{
    Scope scope = {checker, .kind = type->kind == TYPE_CHANNEL ? SCOPE_VALUE : SCOPE_CONSTANT};
    return resolve_value(&scope, reader_syntax(checker, node, what), type, what, value);
}

uint32_t reader_size(Checker *checker, const YamlNode *node, const char *what)
{
    int32_t value = 0;
    if (!reader_value(checker, node, checker_int(checker), what, &value))
        return 0;
    if (value >= 1 && value <= LIMIT_SIZE)
        return (uint32_t)value;
    if (value < 1)
        diagnostics_error(checker->diagnostics, node->place, "%s must be at least 1, not %" PRId32,
                          what, value);
    else
        diagnostics_error(checker->diagnostics, node->place, "%s is %" PRId32 "; the limit is %d",
                          what, value, LIMIT_SIZE);
    return 0;
}

static const Type *any_type(Checker *checker, const YamlNode *node)
{
    TypeSyntax syntax;
    if (!has_text(checker, node, "a type") ||
        !parse_type(&checker->scratch, node, &syntax, checker->diagnostics))
        return NULL;
    return checker_find_type(checker, syntax);
}

static const Type *unless_timer(Checker *checker, const YamlNode *node, const Type *type)
{
    if (!type || !type->is_timer)
        return type;
    diagnostics_error(checker->diagnostics, node->place,
                      "%s is a timer, which is for a model's variables only", type->name);
    return NULL;
}

static const Type *if_basic(Checker *checker, const YamlNode *node, const Type *type,
                            const char *what)
{
    if (!type || (type->kind != TYPE_STRUCT && type->kind != TYPE_MULTI))
        return type;
    diagnostics_error(checker->diagnostics, node->place,
                      "%s needs a basic type (Int, Bool, an enum, a range or Chn[T]), "
                      "but %s is a %s",
                      what, type->name, type->kind == TYPE_STRUCT ? "struct" : "multi");
    return NULL;
}

const Type *reader_type(Checker *checker, const YamlNode *node)
{
    return unless_timer(checker, node, any_type(checker, node));
}

const Type *reader_basic_type(Checker *checker, const YamlNode *node, const char *what)
{
    return if_basic(checker, node, reader_type(checker, node), what);
}

const Type *reader_variable_type(Checker *checker, const YamlNode *node)
{
    // A specification is read once the model has its variant. Time does not pass for its variables.
    const Type *type =
        checker->model->variant ? reader_type(checker, node) : any_type(checker, node);
    return if_basic(checker, node, type, "a variable");
}

static const char *take_line(Checker *checker, Buffer *line)
{
    const char *text = line->length > 0 ? arena_text(checker->arena, line->data) : NULL;
    buffer_free(line);
    return text;
}

const char *reader_line(Checker *checker, const YamlNode *node)
{
    Buffer line = {0};
    append_line(&line, node ? node->text : "");
    return take_line(checker, &line);
}

static void append_actions(Buffer *text, const char *written)
{
    if (text->length > 0 && written[0] != '\0')
        buffer_append(text, text->data[text->length - 1] == ';' ? " " : "; ");
    append_line(text, written);
}

Action *reader_actions(const Scope *scope, const YamlNode *node, const char **text)
{
    Checker *checker = scope->checker;
    Scope inner = *scope;
    Buffer line = {0};
    bool is_list = node && node->kind == YAML_LIST;
    Action *first = NULL;
    Action **link = &first;
    for (size_t i = 0; i < (is_list ? node->count : 1); i++) {
        const YamlNode *item = is_list ? node->items[i] : node;
        if (is_list && yaml_report_cut(node, i, checker->diagnostics))
            break;
        if (!reader_expect(checker, item, YAML_SCALAR, "an action"))
            continue;
        *link = resolve_actions(&inner, parse_actions(&checker->scratch, item,
                                                      &checker->types.table, checker->diagnostics));
        while (*link)
            link = &(*link)->next;
        if (text)
            append_actions(&line, item->text);
    }
    if (text)
        *text = take_line(checker, &line);
    return first;
}

Requirement *reader_requirement(Checker *checker, Word name, bool is_use)
{
    Symbol *symbol = table_get(&checker->requirements.table, name.text);
    if (!symbol) {
        Requirements *all = &checker->model->requirements;
        Requirement *requirement = ARENA_NEW(checker->arena, Requirement);
        *requirement = (Requirement){.name = name.text, .index = (uint32_t)all->count};
        all->items = arena_grow(checker->arena, all->items, &checker->requirement_capacity,
                                all->count + 1, sizeof(Requirement *));
        all->items[all->count++] = requirement;
        symbol = checker_declare(checker, &checker->requirements, SYMBOL_REQUIREMENT, name);
        symbol->item = requirement;
    }
    if (is_use)
        checker_use(checker, symbol, name.place);
    return symbol->item;
}

Requirements reader_requirements(Checker *checker, const YamlNode *node)
{
    size_t count = reader_count(checker, node, YAML_LIST, "'requirements'");
    Requirements list = {.items = ARENA_ARRAY(checker->arena, const Requirement *, count)};
    Table seen = {0};
    for (size_t i = 0; i < count; i++) {
        Word name = {reader_text(checker, node->items[i], "a requirement"), node->items[i]->place};
        if (name.text && !table_put(&seen, name.text, name.text))
            list.items[list.count++] = reader_requirement(checker, name, true);
    }
    table_free(&seen);
    return list;
}
