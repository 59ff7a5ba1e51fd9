#include "read/readers.h"

#include "read/authors/control_flow.h"
#include "read/authors/scanner.h"
#include "read/authors/tesqel.h"
#include "read/authors/xdstm.h"

#include <string.h>
#include <strings.h>

static bool looks_like_xml(const Source *source)
{
    const char *start = source->text + strspn(source->text, " \t\n");
    return start[0] == '<' && start[1] != '<'; // `<<` is YAML's merge key
}

static bool looks_like_xdstm(const Source *source)
{
    Importer silent = {.diagnostics = &(Diagnostics){.silent = true}};
    Scanner scanner = scanner_open(&silent, source);
    return scanner_accept(&scanner, "import") && scanner.kind == SCANNED_STRING;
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

static const YamlNode *refuse_declarations(const Importer *importer, const Source *source,
                                           const ReadHints *hints)
{
    (void)hints;
    diagnostics_error(importer->diagnostics, (Place){.source = source},
                      "these are data declarations; name the model that uses them");
    return NULL;
}

static const YamlNode *read_xdstm(const Importer *importer, const Source *source,
                                  const ReadHints *hints)
{
    const YamlNode *system = xdstm_parse(importer, source);
    return system ? convert_model(importer, source, system, hints->data) : NULL;
}

static const YamlNode *read_xml(const Importer *importer, const Source *source,
                                const ReadHints *hints)
{
    const YamlNode *document = xmi_parse(importer, source);
    if (!document)
        return NULL;
    if (xmi_root(document, "DSTM"))
        return convert_model(importer, source, xmi_root(document, "DSTM"), hints->data);
    if (xmi_root(document, "TestSequence"))
        return tesqel_convert(importer, xmi_root(document, "TestSequence"), hints);
    diagnostics_error(importer->diagnostics, (Place){.source = source},
                      "this XML is neither a dstm4rail:DSTM nor a tesqel:TestSequence");
    return NULL;
}

typedef struct {
    const char *extensions[2];
    bool (*recognizes)(const Source *source); // by content; may be NULL
    const YamlNode *(*read)(const Importer *importer, const Source *source, const ReadHints *hints);
} Notation;

// The first that fits is meant, and where none does, our own.
static const Notation notations[] = {
    {{DECLARATIONS_EXTENSION, ".xdstmdata"}, NULL, refuse_declarations},
    {{".dstm4rail", ".tesqel"}, looks_like_xml, read_xml},
    {{".xdstm"}, looks_like_xdstm, read_xdstm},
};

static const Notation *notation_of(const Source *source)
{
    const char *dot = strrchr(source->path, '.');
    for (const Notation *each = notations; each < notations + COUNT_OF(notations); each++) {
        for (size_t i = 0; dot && i < COUNT_OF(each->extensions) && each->extensions[i]; i++)
            if (strcasecmp(dot, each->extensions[i]) == 0)
                return each;
        if (each->recognizes && each->recognizes(source))
            return each;
    }
    return NULL;
}

bool readers_is_foreign(const Source *source)
{
    return notation_of(source) != NULL;
}

const YamlNode *readers_parse(Arena *arena, const Source *source, ReadHints hints,
                              Diagnostics *diagnostics)
{
    size_t errors = diagnostics->errors;
    const Notation *notation = notation_of(source);
    if (notation) {
        const YamlNode *tree = notation->read(&(Importer){arena, diagnostics}, source, &hints);
        return diagnostics->errors == errors ? tree : NULL;
    }
    if (hints.data)
        diagnostics_error(diagnostics, (Place){.source = source},
                          "--data is for .dstm4rail and .xdstm models only");
    return yaml_parse(arena, source, diagnostics);
}

const YamlNode *readers_read(Arena *arena, const char *path, ReadHints hints,
                             Diagnostics *diagnostics)
{
    const Source *source = source_read(arena, path, diagnostics);
    return source ? readers_parse(arena, source, hints, diagnostics) : NULL;
}
