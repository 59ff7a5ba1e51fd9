// A driven program's answer for step 1.
#include "conformance/drive_protocol.h"
#include "fuzz/fuzz.h"

#include <stdlib.h>

bool fuzz_target(Arena *arena, Input input, Diagnostics *diagnostics)
{
    static Names *names;
    (void)arena;
    if (!names)
        names = names_new(&dstm_model_comm);
    Exchange exchange = {.names = names, .step = 1};
    Buffer line = {0}, why = {0};
    buffer_append_bytes(&line, input.bytes, input.length);
    bool is_accepted = protocol_read_answer(&exchange, &line, &why);
    if (why.length > 0)
        diagnostics_error(diagnostics, NOWHERE, "%s", why.data);
    for (size_t i = 0; i < exchange.messages.count; i++) {
        dstm_channel_kind kind = dstm_model_comm.channels[exchange.messages.items[i].channel].kind;
        fuzz_require(kind == DSTM_OUTPUT || kind == DSTM_EXTERNAL, "an answer has outputs only");
    }
    free(exchange.messages.items);
    arena_free(&exchange.arena);
    buffer_free(&line);
    buffer_free(&why);
    return is_accepted;
}
