// A model's types, as plain data. Some notations for tests cannot be read without them.
#ifndef DSTM_READ_TYPES_H
#define DSTM_READ_TYPES_H

#include "support/place.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct Type Type;

typedef enum {
    TYPE_INT,
    TYPE_BOOL,
    TYPE_ENUM,
    TYPE_RANGE,
    TYPE_CHANNEL,
    TYPE_STRUCT,
    TYPE_MULTI
} TypeKind;

// Equal types are the same object.
struct Type {
    TypeKind kind;
    const char *name; // "Chn[T]" for a channel type
    const char *description;
    Place place;
    uint32_t index;
    int32_t low, high;   // of Int, Bool, an enum or a range
    bool is_timer;       // a range that counts down as time passes
    const Type *carried; // the T of Chn[T]
    size_t count;        // of literals, fields or members
    const char **names;  // an enum's literals; a struct's field names, or NULL if it is a list
    const Type **parts;  // a struct's fields or a multi's members
};

static inline bool type_is_integer(const Type *type)
{
    return type->kind == TYPE_INT || type->kind == TYPE_RANGE;
}

// A channel of type T carries one of T's members; any type but a multi is its own only member.
// A member has fields; a basic type is its own only field.
static inline size_t type_member_count(const Type *type)
{
    return type->kind == TYPE_MULTI ? type->count : 1;
}

static inline const Type *type_member(const Type *type, size_t member)
{
    return type->kind == TYPE_MULTI ? type->parts[member] : type;
}

static inline size_t type_field_count(const Type *member)
{
    return member->kind == TYPE_STRUCT ? member->count : 1;
}

static inline const Type *type_field(const Type *member, size_t field)
{
    return member->kind == TYPE_STRUCT ? member->parts[field] : member;
}

#endif
