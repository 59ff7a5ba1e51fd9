// The names and types known while a model is checked.
//
// One fault gets one error: a declaration with an error leaves a broken symbol, whose uses fail
// in silence.
#ifndef DSTM_MODEL_CHECK_CHECKER_H
#define DSTM_MODEL_CHECK_CHECKER_H

#include "model/model.h"
#include "read/syntax.h"
#include "support/table.h"

typedef struct {
    Table table;
    Symbols symbols;
    bool incomplete; // some declarations were unreadable, so an unknown name may be one of them
} NameSpace;

typedef struct {
    NameSpace variables, functions, vertices, transitions;
} MachineNames;

typedef struct {
    Arena *arena;  // the model's
    Arena scratch; // syntax
    Diagnostics *diagnostics;
    Model *model;
    NameSpace globals, types, literals, functions, machines, invariants, requirements;
    MachineNames *inside;     // by machine index
    Table qualified_literals; // "Type::literal" to its Symbol
    Table channel_types;      // the name of T to Chn[T]
    size_t type_capacity, requirement_capacity;
    const Machine *machine; // whose text is being read, or NULL
    bool has_broken_period;
    unsigned depth, deepest; // of expressions, blocks and calls within each other
    unsigned open_functions;
    size_t suggestions_tried;
    uint64_t cells;
    ARRAY(int32_t) samples;
} Checker;

// Knows what the model has already, and gives a new one Int and Bool.
void checker_open(Checker *checker, Arena *arena, Model *model, Diagnostics *diagnostics);
void checker_close(Checker *checker);

// One that no table holds.
Symbol *checker_new_symbol(Checker *checker, SymbolKind kind, Word name);
// A second declaration is an error. It breaks the first, and returns a symbol that no name finds.
Symbol *checker_declare(Checker *checker, NameSpace *names, SymbolKind kind, Word name);
void checker_declare_literal(Checker *checker, Type *type, int32_t position, Place place);
void checker_use(Checker *checker, Symbol *symbol, Place place);
// Marks the symbol as used. NULL if it is broken, or unknown, which is reported as "unknown
// `what`".
Symbol *checker_find(Checker *checker, const NameSpace *names, Word name, const char *what);
Vertex *checker_find_vertex(Checker *checker, const Machine *machine, Word name, const char *what);
// NULL unless the enum has this literal.
const Symbol *checker_literal(Checker *checker, const Type *type, Word name);
// Stops suggesting once it has cost too much, so that a file of errors takes linear time.
bool checker_may_suggest(Checker *checker, size_t candidates);
void checker_suggest(Checker *checker, const NameSpace *names, Suggestion *suggestion);

Type *checker_new_type(Checker *checker, TypeKind kind, const char *name, Place place);
const Type *checker_channel_type(Checker *checker, const Type *carried);
// NULL if it is unknown or broken.
const Type *checker_find_type(Checker *checker, TypeSyntax syntax);
// A constant may call a function that takes a range, so ranges are read when they are first needed.
void checker_read_range(Checker *checker, Symbol *symbol);

static inline const Type *checker_int(const Checker *checker)
{
    return checker->model->types[TYPE_INT];
}

static inline const Type *checker_bool(const Checker *checker)
{
    return checker->model->types[TYPE_BOOL];
}

const char *symbol_kind_name(SymbolKind kind);
const char *vertex_kind_name(VertexKind kind);

#endif
