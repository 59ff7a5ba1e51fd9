// What the readers of a model's sections share.
//
// A node is NULL where its key is absent. A function that returns NULL or false for a node that
// is present has reported why, unless that was reported before.
#ifndef DSTM_MODEL_CHECK_SECTIONS_H
#define DSTM_MODEL_CHECK_SECTIONS_H

#include "model/check/resolve.h"
#include "model/load.h"

// A mapping with a fixed set of keys.
typedef struct {
    const YamlNode *mapping;
    Place place; // of the key that names it
    const char *what;
    bool flawed;     // it has an error that may explain a missing key
    bool lost_names; // an unknown key holds what may be declarations
} Fields;

// A list or mapping of declarations.
typedef struct {
    const YamlNode *collection;
    size_t count;
    Symbol **symbols;
    const YamlNode **bodies; // of types: what stands under `enum`, `range` and so on
} Section;

// `known` ends with NULL. A misspelt key is reported and then read as the key it resembles.
Fields reader_fields(Checker *checker, const YamlNode *node, Place place, const char *const *known,
                     const char *what);
const YamlNode *reader_require(Checker *checker, const Fields *fields, const char *key);
const char *reader_description(Checker *checker, const Fields *fields);

bool reader_expect(Checker *checker, const YamlNode *node, YamlKind kind, const char *what);
// The number of its items, or 0 if it is absent or of another kind.
size_t reader_count(Checker *checker, const YamlNode *node, YamlKind kind, const char *what);
// A scalar that is not empty, copied into the model.
const char *reader_text(Checker *checker, const YamlNode *node, const char *what);
// The position of the text among the NULL-terminated choices, or -1.
int reader_choice(Checker *checker, const YamlNode *node, const char *const *choices,
                  const char *what);

// Returns an illegal name too, after an error, so that its uses are not errors as well.
Word reader_name(Checker *checker, const YamlNode *node);
// Declares the keys of a mapping.
Section reader_section(Checker *checker, const YamlNode *node, NameSpace *names, SymbolKind kind,
                       const char *what);

Syntax *reader_syntax(Checker *checker, const YamlNode *node, const char *what);
// An expression over literals and constants.
bool reader_value(Checker *checker, const YamlNode *node, const Type *type, const char *what,
                  int32_t *value);
// From 1 to LIMIT_SIZE; 0 after an error.
uint32_t reader_size(Checker *checker, const YamlNode *node, const char *what);
// Neither of these takes a timer; a variable's type may be one.
const Type *reader_type(Checker *checker, const YamlNode *node);
const Type *reader_basic_type(Checker *checker, const YamlNode *node, const char *what);
const Type *reader_variable_type(Checker *checker, const YamlNode *node);
// The text on one line; NULL if there is none.
const char *reader_line(Checker *checker, const YamlNode *node);
// Also gives the actions as written if `text` is not NULL.
Action *reader_actions(const Scope *scope, const YamlNode *node, const char **text);
Requirement *reader_requirement(Checker *checker, Word name, bool is_use);
Requirements reader_requirements(Checker *checker, const YamlNode *node);

// The sections, in the order in which they must be read.
Section declare_machines(Checker *checker, const YamlNode *node);
void declare_functions(Checker *checker, const YamlNode *node, const Machine *machine);
Section declare_types(Checker *checker, const YamlNode *node);
void read_constants(Checker *checker, Section section, const Overrides *overrides);
void read_types(Checker *checker, Section section);
void read_channels(Checker *checker, Section section);
// For the global ones, `machine` is NULL. Returns how many it has added to `variables`.
size_t read_variables(Checker *checker, Section section, const Machine *machine,
                      Variable **variables);
void read_machines(Checker *checker, Section section, const YamlNode *main_name);
// Fills `machine->transitions`, whose items are in place, from the section.
void read_transitions(Checker *checker, Machine *machine, const YamlNode *mapping);
// How many transitions that makes.
size_t count_transitions(const YamlNode *mapping);
// Those that nothing has called yet.
void read_functions(Checker *checker, const Machine *machine);

#endif
