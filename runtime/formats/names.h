// Finds a model's things by name, in constant time. Names need no terminator.
#ifndef DSTM_FORMATS_NAMES_H
#define DSTM_FORMATS_NAMES_H

#include "core/model.h"
#include "support/diagnostics.h"

typedef enum {
    NAME_CONSTANT,
    NAME_TYPE,
    NAME_GLOBAL,
    NAME_GROUP, // a channel, or an array of them
    NAME_REQUIREMENT,
    NAME_INVARIANT,
    NAME_MACHINE,
    NAME_VERTEX,     // its scope is a machine
    NAME_TRANSITION, // its scope is a machine
    NAME_LITERAL     // its scope is an enum type
} NameKind;

typedef struct Names Names;

Names *names_new(const dstm_model *model);
void names_free(Names *names);
const dstm_model *names_model(const Names *names);

// The position in the model's table of that kind, or a literal's value; DSTM_NONE if there is no
// such name. `scope` is 0 for the kinds that have none.
uint32_t names_find(const Names *names, NameKind kind, uint32_t scope, const char *name,
                    size_t length);

// Offers every name of that kind and scope to the suggestion.
void names_suggest(const Names *names, NameKind kind, uint32_t scope, Suggestion *suggestion);

#endif
