#include "support/source.h"

#include "support/clock.h"
#include "support/decoder.h"
#include "support/limits.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CHUNK_BYTES = 64 * 1024 };

struct LineReader {
    Source source; // holds the line last read
    Diagnostics *diagnostics;
    int descriptor;
    bool owns_descriptor;
    bool failed;
    Decoder decoder;
    Buffer line;
    char *name;
    char *bytes;
    size_t capacity;
};

LineReader *line_reader_attach(int descriptor, const char *name, Diagnostics *diagnostics)
{
    LineReader *reader = memory_allocate(1, sizeof *reader);
    reader->name = memory_copy_text(name);
    reader->source = (Source){.path = reader->name, .text = ""};
    reader->diagnostics = diagnostics;
    reader->descriptor = descriptor;
    return reader;
}

LineReader *line_reader_open(const char *path, Diagnostics *diagnostics)
{
    if (strcmp(path, "-") == 0)
        return line_reader_attach(STDIN_FILENO, "<stdin>", diagnostics);
    // The wait for a named pipe's writer then happens in wait_for_bytes, which has a deadline.
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        Source source = {.path = path};
        diagnostics_error(diagnostics, (Place){&source, 0, 0, 0}, "cannot read: %s",
                          strerror(errno));
        return NULL;
    }
    LineReader *reader = line_reader_attach(descriptor, path, diagnostics);
    reader->owns_descriptor = true;
    return reader;
}

// A negative deadline never comes.
static bool wait_for_bytes(int descriptor, int64_t deadline)
{
    for (;;) {
        int64_t left = deadline - (int64_t)clock_milliseconds();
        struct pollfd wanted = {.fd = descriptor, .events = POLLIN};
        int ready = poll(&wanted, 1, deadline < 0 ? -1 : left > 0 ? (int)left : 0);
        if (ready >= 0 || errno != EINTR)
            return ready != 0;
    }
}

// Returns false, with errno set, if reading failed.
static bool read_more(LineReader *reader)
{
    Decoder *decoder = &reader->decoder;
    if (decoder->length)
        memmove(reader->bytes, decoder->bytes, decoder->length);
    GROW(reader->bytes, reader->capacity, decoder->length + CHUNK_BYTES);
    decoder->bytes = reader->bytes;
    ssize_t count = read(reader->descriptor, reader->bytes + decoder->length, CHUNK_BYTES);
    if (count < 0)
        return errno == EINTR || errno == EAGAIN;
    decoder->length += (size_t)count;
    decoder->finished = count == 0;
    return true;
}

static LineResult deliver(LineReader *reader, Line *line, bool ended)
{
    Source *source = &reader->source;
    source->first_line += source->first_line < UINT32_MAX;
    source->text = buffer_text(&reader->line);
    source->length = reader->line.length;
    *line = (Line){source->text, source->length, source->first_line, ended};
    return LINE_READ;
}

LineResult line_reader_next_within(LineReader *reader, Line *line, int milliseconds)
{
    int64_t deadline = milliseconds < 0 ? -1 : (int64_t)clock_milliseconds() + milliseconds;
    Decoder *decoder = &reader->decoder;
    Place next = {&reader->source, reader->source.first_line + 1, 1, 0};
    reader->source.text = NULL;
    reader->source.length = 0;
    bool had_guessed = decoder->has_guessed;
    buffer_clear(&reader->line);
    while (!reader->failed) {
        Decoded decoded = decoder_next_line(decoder, &reader->line);
        if (decoded == DECODED_NO_TEXT) {
            diagnostics_error(reader->diagnostics, next, "%s", decoder->problem);
        } else if (reader->line.length + decoder->searched > LIMIT_LINE_BYTES) {
            diagnostics_error(reader->diagnostics, next,
                              "the line is longer than the limit of %d MiB",
                              LIMIT_LINE_BYTES >> 20);
        } else if (decoded != DECODED_NOTHING) {
            if (decoder->has_guessed && !had_guessed)
                diagnostics_warning(reader->diagnostics, next, DECODER_GUESS);
            return deliver(reader, line, decoded == DECODED_LINE);
        } else if (decoder->finished) {
            return LINE_END;
        } else if (!wait_for_bytes(reader->descriptor, deadline)) {
            return LINE_TIMEOUT;
        } else if (read_more(reader)) {
            continue;
        } else {
            diagnostics_error(reader->diagnostics, (Place){&reader->source, 0, 0, 0},
                              "cannot read: %s", strerror(errno));
        }
        reader->failed = true;
    }
    return LINE_ERROR;
}

Place line_reader_place(const LineReader *reader, size_t offset)
{
    return source_place(&reader->source, offset);
}

void line_reader_close(LineReader *reader)
{
    if (!reader)
        return;
    if (reader->owns_descriptor)
        close(reader->descriptor);
    buffer_free(&reader->line);
    free(reader->bytes);
    free(reader->name);
    free(reader);
}
