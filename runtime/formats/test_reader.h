// What the two halves of the test reader share: test.c reads the head, test_step.c a step.
#ifndef DSTM_FORMATS_TEST_READER_H
#define DSTM_FORMATS_TEST_READER_H

#include "formats/test.h"
#include "formats/value_parser.h"

typedef struct {
    Arena *arena;
    const dstm_model *model;
    const Names *names;
    Diagnostics *diagnostics;
    Test *test;
} TestReader;

// The list under `key`; NULL if it is absent or, after an error, no list.
const YamlNode *test_reader_list(TestReader *reader, const YamlNode *mapping, const char *key);
// Reads a scalar such as Machine.T01. Returns false after an error.
bool test_reader_qualified(TestReader *reader, NameKind kind, const YamlNode *node,
                           uint32_t *position);
// Sorts the items in place.
dstm_list test_reader_sorted(uint32_t *items, uint32_t count);
// Reads the step that follows those which the test has so far.
TestStep test_reader_step(TestReader *reader, const YamlNode *node);

#endif
