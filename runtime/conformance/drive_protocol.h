// The lines that `drive` exchanges with a program; docs/drive.md defines them.
#ifndef DSTM_CONFORMANCE_DRIVE_PROTOCOL_H
#define DSTM_CONFORMANCE_DRIVE_PROTOCOL_H

#include "formats/log.h"
#include "formats/test.h"

// The messages of one step: first the inputs, then the outputs as they are read.
typedef struct {
    const Names *names;
    uint64_t step;
    ARRAY(LogMessage) messages;
    Arena arena; // owns the outputs' values
} Exchange;

// Appends the line that asks for the step.
void protocol_write_request(Buffer *line, const Exchange *exchange, const Test *test);
// Adds the outputs of an answer. If that is bad, it appends a phrase to `why` and returns false.
bool protocol_read_answer(Exchange *exchange, const Buffer *line, Buffer *why);

#endif
