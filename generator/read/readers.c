#include "read/readers.h"

#include "read/authors/control_flow.h"
#include "read/authors/scanner.h"
#include "read/authors/tesqel.h"
#include "read/authors/xdstm.h"

#include <string.h>
#include <strings.h>

static bool has_extension(const Source *source, const char *extension)
{
    const char *dot = strrchr(source->path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool is_xml(const Source *source)
{
    const char *start = source->text + strspn(source->text, " \t\n");
    bool is_merge_key = start[0] == '<' && start[1] == '<';
    return (*start == '<' && !is_merge_key) || has_extension(source, ".dstm4rail") ||
           has_extension(source, ".tesqel");
}

static bool is_xdstm(const Source *source)
{
    Importer silent = {.diagnostics = &(Diagnostics){.silent = true}};
    Scanner scanner = scanner_open(&silent, source);
    return has_extension(source, ".xdstm") ||
           (scanner_accept(&scanner, "import") && scanner.kind == SCANNED_STRING);
}

static bool is_declarations(const Source *source)
{
    return has_extension(source, DECLARATIONS_EXTENSION) || has_extension(source, ".xdstmdata");
}

bool import_is_foreign(const Source *source)
{
    return is_xml(source) || is_xdstm(source) || is_declarations(source);
}

static const YamlNode *convert_model(const Importer *importer, const Source *source,
                                     const YamlNode *system, const char *path)
{
    Diagnostics *diagnostics = importer->diagnostics;
    size_t errors = diagnostics->errors;
    if (!path)
        path = declarations_find(importer, source, xmi_text(importer, system, "import"));
    if (!path && diagnostics->errors == errors && control_flow_uses_data(system))
        diagnostics_error(diagnostics, (Place){.source = source},
                          "no " DECLARATIONS_EXTENSION " or .xdstmdata file is beside this model; "
                          "name its data declarations with --data");
    Declarations data =
        declarations_parse(importer, path ? source_read(importer->arena, path, diagnostics) : NULL);
    if (diagnostics->errors == errors)
        declarations_restrict(importer, &data, system);
    return diagnostics->errors == errors ? control_flow_convert(importer, system, &data) : NULL;
}

static const YamlNode *convert(const Importer *importer, const Source *source, ImportHints hints)
{
    Place file = {.source = source};
    if (is_declarations(source)) {
        diagnostics_error(importer->diagnostics, file,
                          "these are data declarations; name the model that uses them");
        return NULL;
    }
    if (!is_xml(source)) {
        const YamlNode *system = xdstm_parse(importer, source);
        return system ? convert_model(importer, source, system, hints.data) : NULL;
    }
    const YamlNode *document = xmi_parse(importer, source);
    if (!document)
        return NULL;
    if (xmi_root(document, "DSTM"))
        return convert_model(importer, source, xmi_root(document, "DSTM"), hints.data);
    if (xmi_root(document, "TestSequence"))
        return tesqel_convert(importer, xmi_root(document, "TestSequence"), hints.model);
    diagnostics_error(importer->diagnostics, file,
                      "this XML is neither a dstm4rail:DSTM nor a tesqel:TestSequence");
    return NULL;
}

const YamlNode *import_parse(Arena *arena, const Source *source, ImportHints hints,
                             Diagnostics *diagnostics)
{
    size_t errors = diagnostics->errors;
    if (import_is_foreign(source)) {
        const YamlNode *tree = convert(&(Importer){arena, diagnostics}, source, hints);
        return diagnostics->errors == errors ? tree : NULL;
    }
    if (hints.data)
        diagnostics_error(diagnostics, (Place){.source = source},
                          "--data is for .dstm4rail and .xdstm models only");
    return yaml_parse(arena, source, diagnostics);
}

const YamlNode *import_read(Arena *arena, const char *path, ImportHints hints,
                            Diagnostics *diagnostics)
{
    const Source *source = source_read(arena, path, diagnostics);
    return source ? import_parse(arena, source, hints, diagnostics) : NULL;
}
