// Reads what formats/value_text.h writes, and the shorter forms that people type. Each function
// takes a whole, terminated text; if that is bad, it fills in the error and returns false.
#ifndef DSTM_FORMATS_VALUE_PARSER_H
#define DSTM_FORMATS_VALUE_PARSER_H

#include "formats/names.h"

typedef struct {
    size_t offset;  // in the text, in bytes: for yaml_place or line_reader_place
    char text[512]; // with a suggestion where a name is misspelt
} ParseError;

bool parse_value(const Names *names, const dstm_type *type, const char *text, dstm_value *value,
                 ParseError *error);

// A declared channel of any kind; never `none`.
bool parse_channel(const Names *names, const char *text, dstm_value *channel, ParseError *error);

// Fills all `width` cells of a message on that channel: the member, the fields, and zeros.
bool parse_message(const Names *names, dstm_value channel, const char *text, dstm_value *message,
                   ParseError *error);

// The values of the transition's `choose` in brackets, as in (2, left). Gives the first combination
// that has them.
bool parse_chosen(const Names *names, uint32_t transition, const char *text, uint32_t *combination,
                  ParseError *error);

// Machine.T01 for NAME_TRANSITION, or Machine.idle for NAME_VERTEX.
bool parse_qualified(const Names *names, NameKind kind, const char *text, uint32_t *position,
                     ParseError *error);

#endif
