// Channels, variables and parameters.
#include "model/check/messages.h"
#include "model/check/sections.h"
#include "read/parser.h"
#include "support/limits.h"

static bool add_cells(Checker *checker, const Symbol *symbol, uint64_t cells)
{
    if (cells > LIMIT_CELLS - checker->cells) {
        diagnostics_error(checker->diagnostics, symbol->place,
                          "with '%s', the variables and channels hold too many values; "
                          "the limit is %d",
                          symbol->name, LIMIT_CELLS);
        return false;
    }
    checker->cells += cells;
    return true;
}

static uint64_t message_cells(const Type *type)
{
    size_t widest = 1;
    for (size_t i = 0; i < type_member_count(type); i++)
        if (type_field_count(type_member(type, i)) > widest)
            widest = type_field_count(type_member(type, i));
    return widest;
}

static void read_bound(Checker *checker, Channel *channel, const YamlNode *node)
{
    channel->bound = node ? reader_size(checker, node, "'bound'") : 1;
    if (node && channel->bound > 1 && channel->kind != CHANNEL_INTERNAL)
        diagnostics_error(checker->diagnostics, node->place,
                          "'bound' is for internal channels; '%s' holds one message at most",
                          channel->name);
}

// Returns its `values`, which may name channels that come later.
static const YamlNode *read_channel(Checker *checker, Channel *channel, Symbol *symbol,
                                    const YamlNode *node)
{
    static const char *const keys[] = {"kind", "type", "bound", "size", "values", NULL};
    static const char *const kinds[] = {"internal", "input", "output", "external", NULL};
    Fields fields = reader_fields(checker, node, symbol->place, keys, "a channel");
    channel->description = reader_description(checker, &fields);
    const YamlNode *kind_name = yaml_get(fields.mapping, "kind");
    int kind = kind_name ? reader_choice(checker, kind_name, kinds, "'kind'") : CHANNEL_INTERNAL;
    channel->kind = kind < 0 ? CHANNEL_INTERNAL : (ChannelKind)kind;
    channel->type = reader_type(checker, reader_require(checker, &fields, "type"));
    const YamlNode *size = yaml_get(fields.mapping, "size");
    channel->is_array = size != NULL;
    channel->size = size ? reader_size(checker, size, "'size'") : 1;
    read_bound(checker, channel, yaml_get(fields.mapping, "bound"));
    if (kind < 0 || !channel->type || channel->size == 0 ||
        !add_cells(checker, symbol,
                   (uint64_t)channel->size * channel->bound * message_cells(channel->type))) {
        symbol->broken = true;
        return NULL;
    }
    checker_channel_type(checker, channel->type);
    return yaml_get(fields.mapping, "values");
}

static void read_channel_values(Checker *checker, Channel *channel, const YamlNode *list)
{
    if (channel->kind != CHANNEL_INPUT && channel->kind != CHANNEL_EXTERNAL) {
        diagnostics_error(checker->diagnostics, list->place,
                          "'values' is for input and external channels; "
                          "the environment does not write '%s'",
                          channel->name);
        return;
    }
    channel->has_values = true;
    channel->value_count = reader_count(checker, list, YAML_LIST, "'values'");
    channel->values = ARENA_ARRAY(checker->arena, Message, channel->value_count);
    Scope scope = {checker, .kind = SCOPE_VALUE};
    for (size_t i = 0; i < channel->value_count; i++) {
        if (yaml_report_cut(list, i, checker->diagnostics))
            break;
        if (!reader_expect(checker, list->items[i], YAML_SCALAR, "a message"))
            continue;
        bool is_bare = false;
        const MessageSyntax *syntax =
            parse_message_fields(&checker->scratch, list->items[i], &is_bare, checker->diagnostics);
        if (syntax)
            messages_value(&scope, channel, syntax, is_bare, &channel->values[i]);
    }
}

void read_channels(Checker *checker, Section section)
{
    Model *model = checker->model;
    model->channels = ARENA_ARRAY(checker->arena, Channel *, section.count);
    model->channel_count = section.count;
    const YamlNode **values = ARENA_ARRAY(&checker->scratch, const YamlNode *, section.count);
    uint32_t number = 1;
    for (size_t i = 0; i < section.count; i++) {
        Symbol *symbol = section.symbols[i];
        Channel *channel = model->channels[i] = ARENA_NEW(checker->arena, Channel);
        *channel = (Channel){.name = symbol->name, .place = symbol->place, .index = (uint32_t)i};
        channel->first_number = number;
        values[i] = read_channel(checker, channel, symbol, section.collection->items[i]);
        symbol->item = channel;
        number += symbol->broken ? 0 : channel->size;
    }
    for (size_t i = 0; i < section.count; i++)
        if (values[i])
            read_channel_values(checker, model->channels[i], values[i]);
}

static void read_initial(Checker *checker, Variable *variable, const YamlNode *node)
{
    bool is_list = node && node->kind == YAML_LIST;
    variable->initial_count = is_list ? node->count : 1;
    variable->initial = ARENA_ARRAY(checker->arena, int32_t, variable->initial_count);
    if (!node) {
        variable->initial[0] = variable->type->kind == TYPE_RANGE ? variable->type->low : 0;
        return;
    }
    if (is_list && !variable->is_array)
        diagnostics_error(checker->diagnostics, node->place,
                          "'init' is a list, but '%s' has no 'size'", variable->name);
    else if (is_list && node->count != variable->size)
        diagnostics_error(checker->diagnostics, node->place,
                          "'init' lists %zu value%s, but the size of '%s' is %zu", node->count,
                          node->count == 1 ? "" : "s", variable->name, (size_t)variable->size);
    for (size_t i = 0; i < variable->initial_count; i++)
        reader_value(checker, is_list ? node->items[i] : node, variable->type, "'init'",
                     &variable->initial[i]);
}

// `init: Limit` or `init: Path[0]`, which are lists, give each element its value.
static bool read_initial_list(Checker *checker, Variable *variable, const YamlNode *node)
{
    Diagnostics quiet = {.silent = true};
    const Syntax *syntax =
        node && variable->is_array ? parse_expression(&checker->scratch, node, NULL, &quiet) : NULL;
    const Symbol *symbol = syntax && syntax->kind == SYNTAX_NAME
                               ? table_get(&checker->globals.table, syntax->name.text)
                               : NULL;
    const Constant *constant = symbol && symbol->kind == SYMBOL_CONSTANT ? symbol->item : NULL;
    uint32_t indices = 0;
    for (const Syntax *part = syntax; part && part->left; part = part->right)
        indices++;
    if (!constant || symbol->broken || constant->depth != indices + 1)
        return false;
    Scope scope = {checker, .kind = SCOPE_CONSTANT};
    Expression *list = resolve_list(&scope, syntax, true);
    if (!resolve_constant(&scope, list))
        return true;
    ListRow row = constant->rows[list->folded];
    YamlNode *values = yaml_new_list(&checker->scratch, node->place);
    for (uint32_t i = 0; i < row.count; i++) {
        const char *number =
            arena_printf(&checker->scratch, "%" PRId32, constant->values[row.first + i]);
        yaml_append(&checker->scratch, values,
                    yaml_new_scalar(&checker->scratch, node->place, number));
    }
    read_initial(checker, variable, values);
    return true;
}

static bool read_variable(Checker *checker, Variable *variable, const Symbol *symbol,
                          const YamlNode *node)
{
    static const char *const variable_keys[] = {"type", "size", "init", NULL};
    static const char *const parameter_keys[] = {"type", NULL};
    const char *what = variable->is_parameter ? "a parameter" : "a variable";
    Fields fields = {0};
    if (node->kind == YAML_MAPPING) {
        fields = reader_fields(checker, node, symbol->place,
                               variable->is_parameter ? parameter_keys : variable_keys, what);
        node = reader_require(checker, &fields, "type");
    }
    variable->description = reader_description(checker, &fields);
    variable->type = variable->is_parameter ? reader_basic_type(checker, node, what)
                                            : reader_variable_type(checker, node);
    const YamlNode *size = yaml_get(fields.mapping, "size");
    variable->is_array = size != NULL;
    variable->size = size ? reader_size(checker, size, "'size'") : 1;
    if (!variable->type || variable->size == 0 || !add_cells(checker, symbol, variable->size))
        return false;
    const YamlNode *initial = yaml_get(fields.mapping, "init");
    if (!read_initial_list(checker, variable, initial))
        read_initial(checker, variable, initial);
    return !fields.flawed;
}

static bool shadows_global(Checker *checker, const Symbol *symbol)
{
    const Symbol *global = table_get(&checker->globals.table, symbol->name);
    if (global) {
        diagnostics_error(checker->diagnostics, symbol->place, "%s '%s' shadows a global %s",
                          symbol_kind_name(symbol->kind), symbol->name,
                          symbol_kind_name(global->kind));
        diagnostics_note(checker->diagnostics, global->place, "the global '%s' is here",
                         global->name);
    }
    return global != NULL;
}

size_t read_variables(Checker *checker, Section section, const Machine *machine,
                      Variable **variables)
{
    for (size_t i = 0; i < section.count; i++) {
        Symbol *symbol = section.symbols[i];
        Variable *variable = variables[i] = ARENA_NEW(checker->arena, Variable);
        *variable = (Variable){.name = symbol->name,
                               .place = symbol->place,
                               .machine = machine,
                               .index = (uint32_t)(i + (machine ? machine->variable_count : 0)),
                               .is_parameter = symbol->kind == SYMBOL_PARAMETER};
        symbol->broken |= machine && shadows_global(checker, symbol);
        symbol->broken |= !read_variable(checker, variable, symbol, section.collection->items[i]);
        symbol->item = variable;
    }
    return section.count;
}
