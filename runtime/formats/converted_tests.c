#include "formats/converted_tests.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define VARIABLE "DSTM_CONVERTED_TESTS" // holds the file's descriptor

// The file is a row of these, each followed by its path and its body.
typedef struct {
    uint64_t path_bytes, body_bytes;
    uint64_t has_tree; // otherwise the body is messages
} ConvertedTest;

// Followed by its text, and then by its keys and items in turn.
typedef struct {
    uint32_t kind, line, column, count, length;
} PackedNode;

static void pack(Buffer *out, const YamlNode *node)
{
    PackedNode packed = {node->kind, node->place.line, node->place.column, (uint32_t)node->count,
                         (uint32_t)node->length};
    buffer_append_bytes(out, &packed, sizeof packed);
    buffer_append_bytes(out, node->text, node->length + 1);
    for (size_t i = 0; i < node->count; i++) {
        if (node->kind == YAML_MAPPING)
            pack(out, node->keys[i]);
        pack(out, node->items[i]);
    }
}

static YamlNode *unpack(Arena *arena, const Source *source, const char **at)
{
    PackedNode packed;
    memcpy(&packed, *at, sizeof packed);
    YamlNode *node =
        yaml_new_scalar(arena, (Place){source, packed.line, packed.column, 0}, *at + sizeof packed);
    node->kind = (YamlKind)packed.kind;
    *at += sizeof packed + packed.length + 1;
    for (uint32_t i = 0; i < packed.count; i++) {
        YamlNode *first = unpack(arena, source, at);
        if (node->kind == YAML_MAPPING)
            yaml_add(arena, node, first, unpack(arena, source, at));
        else
            yaml_append(arena, node, first);
    }
    return node;
}

static FILE *open_store(void)
{
    int descriptor = memfd_create("converted tests", 0);
    char number[sizeof "-2147483648"];
    snprintf(number, sizeof number, "%d", descriptor);
    return descriptor >= 0 && setenv(VARIABLE, number, 1) == 0 ? fdopen(descriptor, "wb") : NULL;
}

bool converted_leave(const char *path, const YamlNode *tree, const char *messages)
{
    static FILE *store;
    if (!store)
        store = open_store();
    Buffer body = {0};
    if (tree)
        pack(&body, tree);
    else
        buffer_append(&body, messages);
    ConvertedTest record = {strlen(path), body.length, tree != NULL};
    if (store) {
        fwrite(&record, sizeof record, 1, store);
        fputs(path, store);
        fwrite(buffer_text(&body), 1, body.length, store);
    }
    bool ok = store && fflush(store) == 0 && !ferror(store);
    if (!ok)
        diagnostics_fail("cannot pass '%s' to the simulator: %s", path, strerror(errno));
    buffer_free(&body);
    return ok;
}

static bool read_at(int descriptor, void *bytes, uint64_t count, uint64_t offset)
{
    return pread(descriptor, bytes, count, (off_t)offset) == (ssize_t)count;
}

// Returns the body, or NULL if nothing was left for this path.
static const char *find_record(Arena *arena, const char *path, ConvertedTest *record)
{
    const char *number = getenv(VARIABLE);
    if (!number)
        return NULL;
    int descriptor = (int)strtol(number, NULL, 10);
    size_t length = strlen(path);
    char *name = ARENA_ARRAY(arena, char, length + 1);
    for (uint64_t at = 0; read_at(descriptor, record, sizeof *record, at);
         at += record->path_bytes + record->body_bytes) {
        at += sizeof *record;
        if (record->path_bytes == length && read_at(descriptor, name, length, at) &&
            strcmp(name, path) == 0) {
            char *body = ARENA_ARRAY(arena, char, record->body_bytes + 1);
            return read_at(descriptor, body, record->body_bytes, at + length) ? body : NULL;
        }
    }
    return NULL;
}

const YamlNode *converted_read(Arena *arena, const char *path, Diagnostics *diagnostics)
{
    const Source *source = source_read(arena, path, diagnostics);
    if (!source)
        return NULL;
    ConvertedTest record;
    const char *body = find_record(arena, path, &record);
    if (body && record.has_tree)
        return unpack(arena, source, &body);
    if (body) {
        diagnostics->errors++;
        if (diagnostics->capture)
            buffer_append(diagnostics->capture, body);
        else if (!diagnostics->silent)
            fputs(body, stderr);
        return NULL;
    }
    if (strncmp(source->text, "<?xml", strlen("<?xml")) != 0)
        return yaml_parse(arena, source, diagnostics);
    diagnostics_error(diagnostics, (Place){.source = source},
                      "only dstm itself reads XML, and only from a regular file; "
                      "'dstm export TEST --to yaml --model MODEL' converts a .tesqel test");
    return NULL;
}
