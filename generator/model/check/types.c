// The `types` section. Types may name each other in any order, so all are declared first.
#include "model/check/sections.h"

#include <inttypes.h>

static const char *const FORMS[] = {"enum", "range", "struct", "multi", "timer", NULL};
static const TypeKind KINDS[] = {TYPE_ENUM, TYPE_RANGE, TYPE_STRUCT, TYPE_MULTI, TYPE_RANGE};

// Returns what stands under the key that gives the type's form.
static const YamlNode *declare_type(Checker *checker, Symbol *symbol, const YamlNode *node)
{
    Fields fields = {.flawed = false};
    if (node->kind == YAML_MAPPING)
        fields = reader_fields(checker, node, symbol->place, FORMS, "a type");
    const YamlNode *body = NULL;
    size_t forms = 0;
    TypeKind kind = TYPE_ENUM;
    for (size_t i = 0; FORMS[i]; i++) {
        if (yaml_get(fields.mapping, FORMS[i])) {
            body = yaml_get(fields.mapping, FORMS[i]);
            kind = KINDS[i];
            forms++;
        }
    }
    if (forms != 1) {
        if (!fields.flawed)
            diagnostics_error(
                checker->diagnostics, symbol->place,
                "type %s needs exactly one of 'enum', 'range', 'struct', 'multi' and 'timer'",
                symbol->name);
        checker->literals.incomplete = true;
        return NULL;
    }
    Type *type = checker_new_type(checker, kind, symbol->name, symbol->place);
    type->description = reader_description(checker, &fields);
    type->is_timer = yaml_get(fields.mapping, "timer") != NULL;
    symbol->item = type;
    return body;
}

static bool count_items(Checker *checker, const YamlNode *list, const char *what, const char *item)
{
    if (!reader_expect(checker, list, YAML_LIST, what))
        return false;
    if (list->count == 0)
        diagnostics_error(checker->diagnostics, list->place, "%s needs at least one %s", what,
                          item);
    return list->count > 0;
}

static bool is_first(Checker *checker, Table *seen, const char *name, const YamlNode *node)
{
    const YamlNode *first = table_get(seen, name);
    if (first) {
        diagnostics_error(checker->diagnostics, node->place, "'%s' is listed twice", name);
        diagnostics_note(checker->diagnostics, first->place, "the first '%s' is here", name);
    } else {
        table_put(seen, name, node);
    }
    return !first;
}

static bool read_enum(Checker *checker, Type *type, const YamlNode *list)
{
    if (!count_items(checker, list, "an enum", "literal")) {
        checker->literals.incomplete = true;
        return false;
    }
    type->names = ARENA_ARRAY(checker->arena, const char *, list->count);
    Table seen = {0};
    for (size_t i = 0; i < list->count; i++) {
        Word name = reader_name(checker, list->items[i]);
        if (!name.text || !is_first(checker, &seen, name.text, list->items[i]))
            continue;
        type->names[type->count] = name.text;
        checker_declare_literal(checker, type, (int32_t)type->count++, name.place);
    }
    table_free(&seen);
    type->high = (int32_t)type->count - 1;
    return true;
}

static bool read_range(Checker *checker, Type *type, const YamlNode *list)
{
    if (!reader_expect(checker, list, YAML_LIST, "a range"))
        return false;
    if (list->count != 2) {
        diagnostics_error(checker->diagnostics, list->place, "a range is written [low, high]");
        return false;
    }
    const Type *integer = checker_int(checker);
    bool has_low = reader_value(checker, list->items[0], integer, "a range's bound", &type->low);
    bool has_high = reader_value(checker, list->items[1], integer, "a range's bound", &type->high);
    if (!has_low || !has_high)
        return false;
    if (type->low > type->high)
        diagnostics_error(checker->diagnostics, list->place,
                          "range %s is empty: %" PRId32 " is above %" PRId32, type->name, type->low,
                          type->high);
    return type->low <= type->high;
}

static bool read_timer(Checker *checker, Type *type, const YamlNode *node)
{
    if (!reader_value(checker, node, checker_int(checker), "a timer's length", &type->high))
        return false;
    if (type->high < 0)
        diagnostics_error(checker->diagnostics, node->place,
                          "timer %s cannot run for %" PRId32 " periods", type->name, type->high);
    return type->high >= 0;
}

void checker_read_range(Checker *checker, Symbol *symbol)
{
    Type *type = symbol->item;
    const YamlNode *body = symbol->unread;
    symbol->unread = NULL;
    symbol->item = NULL;
    symbol->broken |= !(type->is_timer ? read_timer : read_range)(checker, type, body);
    symbol->item = type;
}

static bool read_struct(Checker *checker, Type *type, const YamlNode *fields)
{
    bool is_named = fields->kind == YAML_MAPPING && fields->count > 0;
    if (fields->kind != YAML_MAPPING && !reader_expect(checker, fields, YAML_LIST, "a struct"))
        return false;
    type->count = fields->count;
    type->parts = ARENA_ARRAY(checker->arena, const Type *, type->count);
    type->names = is_named ? ARENA_ARRAY(checker->arena, const char *, type->count) : NULL;
    bool ok = true;
    for (size_t i = 0; i < type->count; i++) {
        if (is_named)
            type->names[i] = reader_name(checker, fields->keys[i]).text;
        type->parts[i] = reader_basic_type(checker, fields->items[i], "a field");
        ok = ok && type->parts[i] && (!is_named || type->names[i]);
    }
    return ok;
}

static bool read_multi(Checker *checker, Type *type, const YamlNode *list)
{
    if (!count_items(checker, list, "a multi", "member"))
        return false;
    type->parts = ARENA_ARRAY(checker->arena, const Type *, list->count);
    Table seen = {0};
    for (size_t i = 0; i < list->count; i++) {
        const Type *member = reader_type(checker, list->items[i]);
        if (member && member->kind == TYPE_MULTI)
            diagnostics_error(checker->diagnostics, list->items[i]->place,
                              "a multi's members are structs and basic types, but %s is a multi",
                              member->name);
        else if (member && is_first(checker, &seen, member->name, list->items[i]))
            type->parts[type->count++] = member;
    }
    table_free(&seen);
    return type->count == list->count;
}

// Enums are read at once, as they depend on nothing.
Section declare_types(Checker *checker, const YamlNode *node)
{
    Section section = reader_section(checker, node, &checker->types, SYMBOL_TYPE, "'types'");
    checker->literals.incomplete = checker->types.incomplete;
    section.bodies = ARENA_ARRAY(&checker->scratch, const YamlNode *, section.count);
    for (size_t i = 0; i < section.count; i++) {
        Symbol *symbol = section.symbols[i];
        const YamlNode *body = section.bodies[i] = declare_type(checker, symbol, node->items[i]);
        Type *type = symbol->item;
        symbol->broken |= !body || (type->kind == TYPE_ENUM && !read_enum(checker, type, body));
        symbol->unread = body && type->kind == TYPE_RANGE ? body : NULL;
    }
    return section;
}

// In this order, what a type is made of is known to be sound or broken when it is read.
void read_types(Checker *checker, Section section)
{
    for (size_t i = 0; i < section.count; i++)
        if (section.symbols[i]->unread)
            checker_read_range(checker, section.symbols[i]);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < section.count; i++) {
            Type *type = section.symbols[i]->item;
            if (type && type->kind == (pass == 0 ? TYPE_STRUCT : TYPE_MULTI))
                section.symbols[i]->broken |=
                    !(pass == 0 ? read_struct : read_multi)(checker, type, section.bodies[i]);
        }
    }
}
