#include "emit/c/interface.h"

// A name that only C++ reserves stays as it is for C.
static void declare_public(CContext *context, Buffer *out, const char *name, size_t value)
{
    bool is_keyword = c_is_cpp_keyword(name);
    if (is_keyword)
        buffer_printf(out, "#ifdef __cplusplus\n    %s = %zu,\n#else\n",
                      c_identifier(context, "%s_", name), value);
    buffer_printf(out, "    %s = %zu,\n%s", name, value, is_keyword ? "#endif\n" : "");
}

void c_public_names(CContext *context, Buffer *out)
{
    const Model *model = context->model;
    if (model->channel_count > 0) {
        buffer_append(out, "/* Channels. Element i of an array is its name plus i. */\nenum {\n");
        for (size_t i = 0; i < model->channel_count; i++)
            declare_public(context, out, context->channels[i].name,
                           model->channels[i]->first_number);
        buffer_append(out, "};\n\n");
    }
    for (size_t i = 0; i < model->type_count; i++) {
        const Type *type = model->types[i];
        if (!context->types[i].parts || type->count == 0)
            continue;
        const char *name = context->types[i].name;
        buffer_printf(out, "/* The %s of %s. */\n%senum {\n", name ? "literals" : "members",
                      type->name, name ? "typedef " : "");
        for (size_t part = 0; part < type->count; part++)
            declare_public(context, out, context->types[i].parts[part], part);
        buffer_printf(out, "}%s%s;\n\n", name ? " " : "", name ? name : "");
    }
}

static const char *c_type(const CContext *context, const Type *type)
{
    if (type->kind == TYPE_ENUM)
        return context->types[type->index].name;
    return type->kind == TYPE_BOOL ? "bool" : "dstm_value";
}

static const char *field_name(CContext *context, const Type *member, size_t field)
{
    if (member->kind != TYPE_STRUCT)
        return "value";
    return member->names ? arena_printf(&context->arena, "f_%s", member->names[field])
                         : arena_printf(&context->arena, "f%zu", field + 1);
}

static void begin_function(CContext *context, Buffer *out, const Channel *channel,
                           const Type *member, bool puts)
{
    bool is_multi = channel->type->kind == TYPE_MULTI;
    const char *name = c_identifier(context, "%s_%s_%s%s%s", context->prefix, puts ? "put" : "get",
                                    channel->name, is_multi ? "_" : "",
                                    !is_multi                      ? ""
                                    : member->kind == TYPE_CHANNEL ? "Chn"
                                                                   : member->name);
    buffer_printf(out, "static inline bool %s(%sdstm_run *run%s", name, puts ? "" : "const ",
                  channel->is_array ? ", dstm_value element" : "");
    for (size_t i = 0; i < type_field_count(member); i++)
        buffer_printf(out, ", %s %s%s", c_type(context, type_field(member, i)), puts ? "" : "*",
                      field_name(context, member, i));
    buffer_append(out, ")\n{\n");
    if (channel->is_array)
        buffer_printf(out, "    if (element < 0 || element >= %u)\n        return false;\n",
                      channel->size);
}

static void write_put(CContext *context, Buffer *out, const Channel *channel, size_t position)
{
    const Type *member = type_member(channel->type, position);
    begin_function(context, out, channel, member, true);
    buffer_printf(out, "    const dstm_value message[] = {%zu", position);
    for (size_t i = 0; i < type_field_count(member); i++)
        buffer_printf(out, ", %s%s", type_field(member, i)->kind == TYPE_ENUM ? "(dstm_value)" : "",
                      field_name(context, member, i));
    buffer_printf(out, "};\n    return dstm_put(run, %u%s, message, %zu);\n}\n\n",
                  channel->first_number, channel->is_array ? " + element" : "",
                  1 + type_field_count(member));
}

static void write_get(CContext *context, Buffer *out, const Channel *channel, size_t position)
{
    const Type *member = type_member(channel->type, position);
    begin_function(context, out, channel, member, false);
    buffer_printf(out,
                  "    const dstm_value *message = dstm_output(run, %u%s);\n"
                  "    if (!message || message[0] != %zu)\n        return false;\n",
                  channel->first_number, channel->is_array ? " + element" : "", position);
    for (size_t i = 0; i < type_field_count(member); i++) {
        const Type *type = type_field(member, i);
        buffer_printf(out, "    *%s = ", field_name(context, member, i));
        if (type->kind == TYPE_ENUM)
            buffer_printf(out, "(%s)", c_type(context, type));
        buffer_printf(out, "message[%zu]%s;\n", 1 + i, type->kind == TYPE_BOOL ? " != 0" : "");
    }
    buffer_append(out, "    return true;\n}\n\n");
}

void c_message_functions(CContext *context, Buffer *out)
{
    const Model *model = context->model;
    for (size_t i = 0; i < model->channel_count; i++) {
        const Channel *channel = model->channels[i];
        for (size_t member = 0; member < type_member_count(channel->type); member++) {
            if (channel->kind == CHANNEL_INPUT || channel->kind == CHANNEL_EXTERNAL)
                write_put(context, out, channel, member);
            if (channel->kind == CHANNEL_OUTPUT || channel->kind == CHANNEL_EXTERNAL)
                write_get(context, out, channel, member);
        }
    }
}
