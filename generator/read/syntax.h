// Expressions and actions as they are written, before any name is looked up.
#ifndef DSTM_READ_SYNTAX_H
#define DSTM_READ_SYNTAX_H

#include "read/operators.h"
#include "support/memory.h"
#include "support/source.h"

typedef struct Syntax Syntax;
typedef struct ActionSyntax ActionSyntax;
typedef ARRAY(Syntax *) SyntaxList;

typedef struct {
    const char *text; // NULL if it was left out
    Place place;
} Word;

typedef struct {
    Word name;
    unsigned channels; // how many Chn[...] enclose the name
} TypeSyntax;

typedef struct {
    Place place;
    TypeSyntax type;
    SyntaxList fields;
} MessageSyntax;

typedef enum {
    SYNTAX_NUMBER,      // value
    SYNTAX_DURATION,    // milliseconds
    SYNTAX_BOOL,        // value
    SYNTAX_NONE,        // none
    SYNTAX_BLANK,       // _
    SYNTAX_NAME,        // name, or name[left]; with several indices, `right` has all but the last
    SYNTAX_MEMBER,      // right.name, or right.name[left]
    SYNTAX_LITERAL,     // owner::name
    SYNTAX_CHANNEL,     // Chn::left
    SYNTAX_AT,          // at(owner.name)
    SYNTAX_TEST,        // left?, with the type of `message`
    SYNTAX_MATCH,       // left[?message]
    SYNTAX_OPERATION,   // operation on left, and perhaps right
    SYNTAX_CALL,        // name(parts)
    SYNTAX_QUANTIFIER,  // quantifier(left parts if condition); the parts are binders
    SYNTAX_BINDER,      // for name in left, or in left..right
    SYNTAX_CONDITIONAL, // if condition { left } else { right }
    SYNTAX_LIST,        // [parts], as a constant's value
} SyntaxKind;

struct Syntax {
    SyntaxKind kind;
    Operator operation;
    Quantifier quantifier;
    Place place;
    unsigned height;
    int32_t value;
    int64_t milliseconds;
    Word owner, name;
    Syntax *left, *right, *condition;
    SyntaxList parts;
    MessageSyntax *message;
};

typedef enum {
    ACTION_ASSIGN,  // subject := value
    ACTION_SEND,    // subject is the channel; member, fields
    ACTION_RECEIVE, // the same; the fields are variables, or NULL for `_`
    ACTION_PEEK,    // as RECEIVE, but the message stays
    ACTION_DROP,    // subject?
    ACTION_CLEAR,   // clear(subject)
    ACTION_IF,      // value is the condition; `else if` is an IF alone in `otherwise`
    ACTION_LET,     // let subject := value
    ACTION_FOR,     // a binder, and `then`
    ACTION_CALL     // value is the call
} ActionKind;

struct ActionSyntax {
    ActionKind kind;
    Place place;
    Syntax *subject, *value; // the subject of a `for` is its binder
    MessageSyntax *message;
    ActionSyntax *then, *otherwise, *next;
};

#endif
