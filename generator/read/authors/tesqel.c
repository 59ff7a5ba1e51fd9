#include "read/authors/tesqel.h"

#include "support/table.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const Importer *importer;
    Arena *arena;
    bool has_model;
    Table channels, globals;
    bool marks_outputs; // in some step, so that a step without marks follows one that sent nothing
} TesqelReader;

// A message on its channel, both as we write them. `message` is NULL if it is not given.
typedef struct {
    YamlNode *channel, *message;
    const TypedName *declared; // NULL if the model has no such channel
} Transfer;

typedef ARRAY(const char *) Texts;

static bool is(const YamlNode *scalar, const char *text)
{
    return scalar && strcmp(scalar->text, text) == 0;
}

static const char *value_text(const Type *type, const char *text)
{
    if (type->kind == TYPE_BOOL && (strcmp(text, "0") == 0 || strcmp(text, "1") == 0))
        return *text == '1' ? "true" : "false";
    return text;
}

static bool value_fits(const TesqelReader *reader, const Type *type, const char *text)
{
    text = xmi_local_name(value_text(type, text));
    if (type->kind == TYPE_BOOL)
        return strcmp(text, "true") == 0 || strcmp(text, "false") == 0;
    if (type_is_integer(type))
        return isdigit((unsigned char)text[*text == '-']);
    if (type->kind == TYPE_CHANNEL) {
        const TypedName *channel = table_get_slice(&reader->channels, text, strcspn(text, "["));
        return channel ? channel->type == type->carried : strcmp(text, "none") == 0;
    }
    for (size_t i = 0; i < type->count; i++)
        if (strcmp(type->names[i], text) == 0)
            return true;
    return false;
}

static bool member_fits(const TesqelReader *reader, const Type *member, const Texts *fields)
{
    // Our own export cannot tell `Ack` from an enum literal.
    if (type_field_count(member) == 0 && fields->count == 1)
        return strcmp(fields->items[0], member->name) == 0;
    bool fits = type_field_count(member) == fields->count;
    for (size_t i = 0; fits && i < fields->count; i++)
        fits = value_fits(reader, type_field(member, i), fields->items[i]);
    return fits;
}

static Texts split_fields(const TesqelReader *reader, const YamlNode *message)
{
    Texts fields = {0};
    for (size_t start = 1, end = 0; message->length > 2 && start < message->length;
         start = end + 1) {
        end = start + strcspn(message->text + start, ",");
        end = end < message->length ? end : message->length - 1;
        const YamlNode *field = import_slice(reader->importer, message, start, end);
        ARENA_PUSH(reader->arena, fields, field ? field->text : "");
    }
    return fields;
}

// NULL if none fits, which the reader of tests will report.
static const Type *find_member(const TesqelReader *reader, const Type *type, const char *name,
                               const Texts *fields, Place place)
{
    const Type *found = NULL;
    for (size_t i = 0; i < type_member_count(type); i++) {
        const Type *member = type_member(type, i);
        if (name ? strcmp(member->name, name) != 0 : !member_fits(reader, member, fields))
            continue;
        if (found)
            diagnostics_error(reader->importer->diagnostics, place,
                              "this message fits both %s and %s; name the channel as channel_Type",
                              found->name, member->name);
        found = member;
    }
    return found || name || type->kind == TYPE_MULTI ? found : type;
}

static YamlNode *convert_message(const TesqelReader *reader, const TypedName *channel,
                                 const char *type, YamlNode *message)
{
    if (message->text[0] != '<' || message->text[message->length - 1] != '>')
        return message;
    Texts fields = split_fields(reader, message);
    const Type *member =
        channel ? find_member(reader, channel->type, type, &fields, message->place) : NULL;
    if (member && type_field_count(member) == 0 && member_fits(reader, member, &fields))
        return yaml_new_scalar(reader->arena, message->place, member->name);
    bool is_bare = member && member == channel->type && member->kind != TYPE_STRUCT;
    Buffer text = {0};
    if (!is_bare)
        buffer_printf(&text, "%s<", member ? member->name : type ? type : "");
    for (size_t i = 0; i < fields.count; i++)
        buffer_printf(&text, "%s%s", i ? ", " : "",
                      member && i < type_field_count(member)
                          ? value_text(type_field(member, i), fields.items[i])
                          : fields.items[i]);
    buffer_append(&text, is_bare ? "" : ">");
    YamlNode *result = yaml_new_scalar(reader->arena, message->place, buffer_text(&text));
    buffer_free(&text);
    return result;
}

// The channel that `name` calls `channel_Type`, with that Type.
static const TypedName *find_typed_channel(const TesqelReader *reader, const char *name,
                                           const char **type)
{
    for (const char *bar = strchr(name, '_'); bar; bar = strchr(bar + 1, '_')) {
        size_t length = strcspn(name, "[");
        length = name + length < bar ? length : (size_t)(bar - name);
        const TypedName *channel = table_get_slice(&reader->channels, name, length);
        for (size_t i = 0; channel && i < type_member_count(channel->type); i++) {
            if (strcmp(type_member(channel->type, i)->name, bar + 1) == 0) {
                *type = bar + 1;
                return channel;
            }
        }
    }
    return NULL;
}

static Transfer exchange_of(const TesqelReader *reader, YamlNode *name, const char *type,
                            YamlNode *message)
{
    const char *suffix = NULL;
    const TypedName *channel = find_typed_channel(reader, name->text, &suffix);
    if (channel && !table_get(&reader->channels, name->text)) {
        type = suffix;
        name = import_slice(reader->importer, name, 0, (size_t)(suffix - 1 - name->text));
    } else {
        channel = table_get_slice(&reader->channels, name->text, strcspn(name->text, "["));
    }
    return (Transfer){name, message ? convert_message(reader, channel, type, message) : NULL,
                      channel};
}

typedef ARRAY(Transfer) Transfers;

static Transfers exchanges_in(const TesqelReader *reader, const YamlNode *element, bool from_system)
{
    static const char *const known[] = {"channel", "message", "direction", NULL};
    const Importer *importer = reader->importer;
    const YamlNode *all = xmi_all(element, "IOmessage");
    Transfers exchanges = {0};
    for (size_t i = 0; i < all->count; i++) {
        const YamlNode *each = all->items[i];
        const YamlNode *direction = xmi_text(importer, each, "direction");
        if (is(direction, "fromSystem") != from_system)
            continue;
        xmi_check(importer, each, known, "an IOmessage");
        if (!from_system && direction && !is(direction, "toSystem"))
            diagnostics_error(importer->diagnostics, direction->place,
                              "the direction must be fromSystem or toSystem");
        YamlNode *name = xmi_require(importer, each, "channel", "an IOmessage");
        YamlNode *message = from_system ? xmi_text(importer, each, "message")
                                        : xmi_require(importer, each, "message", "an input");
        const YamlNode *type = xmi_text(importer, xmi_extension(reader->importer, each), "type");
        if (name)
            ARENA_PUSH(reader->arena, exchanges,
                       exchange_of(reader, name, type ? type->text : NULL, message));
    }
    return exchanges;
}

// A message that is not given may be any.
static YamlNode *mapping_of(const TesqelReader *reader, const Transfers *exchanges, Place place)
{
    YamlNode *mapping = yaml_new_mapping(reader->arena, place);
    Table seen = {0};
    for (size_t i = 0; i < exchanges->count; i++) {
        const Transfer *each = &exchanges->items[i];
        if (table_put(&seen, each->channel->text, each))
            diagnostics_error(reader->importer->diagnostics, each->channel->place,
                              "this channel already has a message in this step");
        else
            yaml_add(reader->arena, mapping, each->channel,
                     each->message ? each->message
                                   : yaml_new_scalar(reader->arena, each->channel->place, "_"));
    }
    table_free(&seen);
    return mapping;
}

// What the Action phases of one step tell.
typedef struct {
    YamlNode *target, *value;
    const YamlNode *firing;
} Effect;

typedef struct {
    ARRAY(Effect) sends, assignments;
    bool has_others;
} Effects;

static void add_effects(const TesqelReader *reader, const YamlNode *firing, Effects *effects)
{
    const Importer *importer = reader->importer;
    const YamlNode *phases = xmi_all(firing, "phase");
    for (size_t i = 0; i < phases->count; i++) {
        const YamlNode *phase = phases->items[i];
        const YamlNode *type = xmi_text(importer, phase, "xsi:type");
        if (!type || strcmp(xmi_local_name(type->text), "Action") != 0)
            continue;
        const YamlNode *kind = xmi_text(importer, phase, "kind");
        Effect effect = {xmi_text(importer, phase, "lvalue"), xmi_text(importer, phase, "rvalue"),
                         firing};
        if (effect.target && effect.value && is(kind, "send"))
            ARENA_PUSH(reader->arena, effects->sends, effect);
        else if (effect.target && effect.value && !kind)
            ARENA_PUSH(reader->arena, effects->assignments, effect);
        else
            effects->has_others = true;
    }
}

// A send may name a parameter, and so be on any channel. The message is known where all the sends
// that may be on this one agree.
static YamlNode *message_sent(const TesqelReader *reader, const Transfer *output,
                              const Transfers *sends)
{
    YamlNode *found = NULL;
    for (size_t i = 0; i < sends->count; i++) {
        const Transfer *send = &sends->items[i];
        if (send->declared ? !is(send->channel, output->channel->text) : !reader->has_model)
            continue;
        if (found && !is(found, send->message->text))
            return NULL;
        found = send->message;
    }
    return found && output->declared ? convert_message(reader, output->declared, NULL, found)
                                     : NULL;
}

// `next` marks what this step sent, mostly without saying what it was.
static YamlNode *convert_outputs(const TesqelReader *reader, const YamlNode *next,
                                 const Effects *effects, bool may_be_empty)
{
    Transfers outputs = exchanges_in(reader, next, true), sends = {0};
    for (size_t i = 0; i < effects->sends.count; i++)
        ARENA_PUSH(reader->arena, sends,
                   exchange_of(reader, effects->sends.items[i].target, NULL,
                               effects->sends.items[i].value));
    for (size_t i = 0; i < outputs.count; i++)
        if (!outputs.items[i].message)
            outputs.items[i].message = message_sent(reader, &outputs.items[i], &sends);
    return outputs.count > 0 || may_be_empty ? mapping_of(reader, &outputs, next->place) : NULL;
}

// Firings stand in no fixed order, so only a variable that one firing assigns has a known value.
static YamlNode *convert_variables(const TesqelReader *reader, const Effects *effects, Place place)
{
    Table last = {0}, contested = {0};
    for (size_t i = 0; i < effects->assignments.count; i++) {
        const Effect *effect = &effects->assignments.items[i];
        const Effect *before = table_put(&last, effect->target->text, effect);
        if (before && before->firing != effect->firing)
            table_put(&contested, effect->target->text, effect);
    }
    YamlNode *variables = yaml_new_mapping(reader->arena, place);
    for (size_t i = 0; !effects->has_others && i < effects->assignments.count; i++) {
        const Effect *effect = &effects->assignments.items[i];
        const char *name = effect->target->text;
        const TypedName *variable = table_get(&reader->globals, name);
        if (variable && table_get(&last, name) == effect && !table_get(&contested, name) &&
            value_fits(reader, variable->type, effect->value->text))
            yaml_add(reader->arena, variables, effect->target,
                     yaml_new_scalar(reader->arena, effect->value->place,
                                     value_text(variable->type, effect->value->text)));
    }
    table_free(&last);
    table_free(&contested);
    return variables;
}

static YamlNode *convert_firings(const TesqelReader *reader, const YamlNode *element,
                                 Effects *effects)
{
    static const char *const known[] = {"order", "phase", "current", "transition", "next", NULL};
    const YamlNode *firings = xmi_all(element, "firing");
    YamlNode *fired = yaml_new_list(reader->arena, element->place);
    for (size_t i = 0; i < firings->count; i++) {
        const YamlNode *firing = firings->items[i];
        const YamlNode *names = xmi_all(firing, "transition");
        xmi_check(reader->importer, firing, known, "a firing");
        if (names->count == 0)
            diagnostics_error(reader->importer->diagnostics, firing->place,
                              "a firing needs a 'transition'");
        for (size_t k = 0; k < names->count; k++)
            yaml_append(reader->arena, fired, names->items[k]);
        add_effects(reader, firing, effects);
    }
    return fired;
}

static YamlNode *convert_step(const TesqelReader *reader, const YamlNode *elements, size_t number)
{
    static const char *const known[] = {"order", "firing", "IOmessage", "link", NULL};
    const Importer *importer = reader->importer;
    const YamlNode *element = elements->items[number],
                   *extension = xmi_extension(reader->importer, element);
    const YamlNode *next = number + 1 < elements->count ? elements->items[number + 1] : extension;
    const YamlNode *order = xmi_text(importer, element, "order");
    const char *position = arena_printf(reader->arena, "%zu", number);
    xmi_check(importer, element, known, "a compoundFiring");
    if (order && !is(order, position))
        diagnostics_error(importer->diagnostics, order->place,
                          "this is compoundFiring %s in the file, but its order is %s", position,
                          order->text);

    YamlNode *step = yaml_new_mapping(reader->arena, element->place);
    yaml_put(reader->arena, step, "step", yaml_new_scalar(reader->arena, element->place, position));
    if (number > 0) { // nothing reads those of step 0
        Transfers inputs = exchanges_in(reader, element, false);
        import_put(importer, step, "inputs", mapping_of(reader, &inputs, element->place));
    }
    // The authors' tool stops where its goal fires, in the middle of the last step.
    const YamlNode *fire = xmi_text(importer, extension, "fire");
    bool is_whole = fire ? is(fire, "all") : number + 1 < elements->count;
    Effects effects = {0};
    YamlNode *fired = convert_firings(reader, element, &effects);
    if (fired->count > 0 || (is_whole && number > 0))
        yaml_put(reader->arena, step, is_whole ? "fire-unordered" : "fire-at-least", fired);
    const YamlNode *outputs = xmi_text(importer, extension, "outputs");
    bool lists_all = outputs ? is(outputs, "all") : reader->marks_outputs && next != extension;
    if (next)
        yaml_put(reader->arena, step, "outputs",
                 convert_outputs(reader, next, &effects, lists_all));
    if (is_whole)
        import_put(importer, step, "variables", convert_variables(reader, &effects, step->place));
    return step;
}

// An item that holds no number is a list again, maybe an empty one.
static YamlNode *convert_items(Arena *arena, const YamlNode *element)
{
    const YamlNode *items = xmi_all(element, "item");
    YamlNode *list = yaml_new_list(arena, element->place);
    for (size_t i = 0; i < items->count; i++) {
        YamlNode *item = items->items[i];
        yaml_append(arena, list, item->length > 0 ? item : convert_items(arena, item));
    }
    return list;
}

static void convert_variant(const TesqelReader *reader, const YamlNode *extension, YamlNode *test)
{
    const Importer *importer = reader->importer;
    import_put(importer, test, "semantics", xmi_text(importer, extension, "semantics"));
    const YamlNode *constants = xmi_all(extension, "constant");
    YamlNode *values = yaml_new_mapping(reader->arena, constants->place);
    for (size_t i = 0; i < constants->count; i++) {
        const YamlNode *constant = constants->items[i];
        YamlNode *name = xmi_require(importer, constant, "name", "a constant");
        YamlNode *value = yaml_get(constant, "value")
                              ? xmi_require(importer, constant, "value", "a constant")
                              : convert_items(reader->arena, constant);
        if (name && value)
            yaml_add(reader->arena, values, name, value);
    }
    import_put(importer, test, "constants", values);
}

static bool marks_outputs(const YamlNode *elements)
{
    for (size_t i = 0; i < elements->count; i++) {
        const YamlNode *messages = xmi_all(elements->items[i], "IOmessage");
        for (size_t k = 0; k < messages->count; k++) {
            const YamlNode *directions = xmi_all(messages->items[k], "direction");
            if (directions->count > 0 && is(directions->items[0], "fromSystem"))
                return true;
        }
    }
    return false;
}

YamlNode *tesqel_convert(const Importer *importer, const YamlNode *sequence, const ReadHints *hints)
{
    static const char *const known[] = {"name", "initial", "compoundFiring", "link", NULL};
    TesqelReader reader = {
        .importer = importer, .arena = importer->arena, .has_model = hints->has_model};
    for (size_t i = 0; i < hints->channels.count; i++)
        table_put(&reader.channels, hints->channels.items[i].name, &hints->channels.items[i]);
    for (size_t i = 0; i < hints->globals.count; i++)
        table_put(&reader.globals, hints->globals.items[i].name, &hints->globals.items[i]);

    xmi_check(importer, sequence, known, "a TestSequence");
    YamlNode *test = yaml_new_mapping(reader.arena, sequence->place);
    yaml_put(reader.arena, test, "dstm-test", yaml_new_scalar(reader.arena, sequence->place, "1"));
    yaml_put(reader.arena, test, "name", xmi_text(importer, sequence, "name"));
    convert_variant(&reader, xmi_extension(importer, sequence), test);
    const YamlNode *elements = xmi_all(sequence, "compoundFiring");
    if (elements->count == 0)
        diagnostics_error(importer->diagnostics, sequence->place, "the test has no compoundFiring");
    reader.marks_outputs = marks_outputs(elements);
    YamlNode *steps = yaml_new_list(reader.arena, sequence->place);
    for (size_t i = 0; i < elements->count; i++)
        yaml_append(reader.arena, steps, convert_step(&reader, elements, i));
    yaml_put(reader.arena, test, "steps", steps);
    table_free(&reader.channels);
    table_free(&reader.globals);
    return test;
}
