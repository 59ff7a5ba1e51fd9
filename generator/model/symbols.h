// Every name that a model declares, with where it stands and where it is used.
#ifndef DSTM_MODEL_SYMBOLS_H
#define DSTM_MODEL_SYMBOLS_H

#include "read/types.h"
#include "support/memory.h"

typedef enum {
    SYMBOL_CONSTANT,
    SYMBOL_VARIABLE,
    SYMBOL_PARAMETER,
    SYMBOL_CHANNEL,
    SYMBOL_TYPE,
    SYMBOL_LITERAL,
    SYMBOL_MACHINE,
    SYMBOL_VERTEX,
    SYMBOL_TRANSITION,
    SYMBOL_INVARIANT,
    SYMBOL_REQUIREMENT,
    SYMBOL_FUNCTION,
    SYMBOL_BINDING
} SymbolKind;

typedef struct {
    SymbolKind kind;
    const char *name;
    Place place;
    ARRAY(Place) uses;
    void *item;                    // what it names, or a literal's type; NULL until that is read
    int32_t position;              // of a literal
    const Type *rival;             // another enum that has this literal
    const struct YamlNode *unread; // of a function or range, which are read when first needed
    bool broken;                   // its declaration has an error, so `item` may be unfinished
    bool used;                     // perhaps without being named, as the first machine is
    bool sampled;                  // of a list or function whose constants are among the samples
} Symbol;

typedef ARRAY(Symbol *) Symbols;

#endif
