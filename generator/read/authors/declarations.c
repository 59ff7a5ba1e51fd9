#include "read/authors/declarations.h"

#include "read/authors/scanner.h"
#include "support/path.h"
#include "support/table.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// An Eclipse workspace has paths of its own, so the bare name is tried too.
static const char *find_import(const Importer *importer, const char *folder, const YamlNode *import)
{
    const char *named =
        arena_printf(importer->arena, "%s%s", import->text[0] == '/' ? "" : folder, import->text);
    const char *beside = arena_printf(importer->arena, "%s%s", folder, path_name(import->text));
    if (access(named, F_OK) == 0)
        return named;
    if (access(beside, F_OK) == 0)
        return beside;
    diagnostics_error(importer->diagnostics, import->place,
                      "there is no file '%s'; name the data declarations with --data", named);
    return NULL;
}

static int is_declarations(const struct dirent *entry)
{
    return entry->d_name[0] != '.' &&
           path_has_extension(entry->d_name, DECLARATIONS_EXTENSION "|.xdstmdata");
}

// The length of the file's stem if the model's name starts with it, as `a` and `a.xdstm` do for
// `a.xdstm.dstm4rail`; else 0.
static size_t shared_stem(const char *file, const char *model)
{
    size_t length = (size_t)(strrchr(file, '.') - file);
    return strncmp(file, model, length) == 0 && (model[length] == '.' || !model[length]) ? length
                                                                                         : 0;
}

const char *declarations_find(const Importer *importer, const Source *model, const YamlNode *import)
{
    const char *name = path_name(model->path);
    const char *folder = arena_slice(importer->arena, model->path, (size_t)(name - model->path));
    if (import)
        return find_import(importer, folder, import);
    struct dirent **entries = NULL;
    int count = scandir(*folder ? folder : ".", &entries, is_declarations, alphasort);
    const char *best = NULL, *rival = NULL;
    size_t longest = 0;
    for (int i = 0; i < count; i++) {
        const char *path = arena_printf(importer->arena, "%s%s", folder, entries[i]->d_name);
        size_t length = shared_stem(entries[i]->d_name, name);
        if (!best || length > longest)
            best = path, rival = NULL, longest = length;
        else if (length == longest)
            rival = path;
        free(entries[i]);
    }
    free((void *)entries);
    if (rival)
        diagnostics_error(importer->diagnostics, (Place){.source = model},
                          "both '%s' and '%s' could be its data declarations; choose with --data",
                          best, rival);
    return rival ? NULL : best;
}

typedef struct {
    Scanner scanner;
    Declarations result;
    Table types, globals; // their names
} DataParser;

static void declare(DataParser *parser, Table *names, YamlNode *section, YamlNode *name,
                    YamlNode *value)
{
    const Importer *importer = parser->scanner.importer;
    if (parser->scanner.has_failed)
        return;
    const YamlNode *earlier = table_put(names, name->text, name);
    if (!earlier) {
        yaml_add(importer->arena, section, name, value);
        return;
    }
    diagnostics_error(importer->diagnostics, name->place, "'%s' is declared twice", name->text);
    diagnostics_note(importer->diagnostics, earlier->place, "it was declared here");
}

static YamlNode *parse_name(Scanner *scanner)
{
    return scanner_take(scanner, SCANNED_WORD, "a name");
}

static YamlNode *parse_type_name(Scanner *scanner)
{
    Arena *arena = scanner->importer->arena;
    Place place = scanner_place(scanner);
    if (!scanner_accept(scanner, "Chn"))
        return scanner_take(scanner, SCANNED_WORD, "a type");
    scanner_expect(scanner, "[");
    const YamlNode *carried = scanner_take(scanner, SCANNED_WORD, "a type");
    scanner_expect(scanner, "]");
    return yaml_new_scalar(arena, place, arena_printf(arena, "Chn[%s]", carried->text));
}

static void parse_definition(DataParser *parser, const char *kind, YamlNode *(*part)(Scanner *))
{
    Scanner *scanner = &parser->scanner;
    Arena *arena = scanner->importer->arena;
    YamlNode *name = parse_name(scanner);
    YamlNode *type = yaml_new_mapping(arena, name->place);
    YamlNode *parts = yaml_new_list(arena, scanner_place(scanner));
    scanner_expect(scanner, "{");
    if (!scanner_is_at(scanner, "}")) {
        do
            yaml_append(arena, parts, part(scanner));
        while (scanner_accept(scanner, ","));
    }
    scanner_expect(scanner, "}");
    yaml_add(arena, type, yaml_new_scalar(arena, name->place, kind), parts);
    declare(parser, &parser->types, parser->result.types, name, type);
}

static void parse_channel_declaration(DataParser *parser)
{
    Scanner *scanner = &parser->scanner;
    const Importer *importer = scanner->importer;
    YamlNode *channel = yaml_new_mapping(importer->arena, scanner_place(scanner));
    if (!scanner_is_at(scanner, "internal") && !scanner_is_at(scanner, "external"))
        scanner_fail(scanner, "'internal', 'external' or '['");
    import_put(importer, channel, "kind", parse_name(scanner));
    YamlNode *name = parse_name(scanner), *bound = NULL;
    if (scanner_accept(scanner, "[")) {
        bound = scanner_take(scanner, SCANNED_WORD, "a bound");
        scanner_expect(scanner, "]");
    }
    scanner_expect(scanner, "of");
    import_put(importer, channel, "type", parse_type_name(scanner));
    import_put(importer, channel, "bound", bound);
    declare(parser, &parser->globals, parser->result.channels, name, channel);
}

static void parse_parameter(DataParser *parser)
{
    Scanner *scanner = &parser->scanner;
    Arena *arena = scanner->importer->arena;
    YamlNode *name = parse_name(scanner);
    scanner_expect(scanner, ":");
    YamlNode *type = parse_type_name(scanner);
    scanner_expect(scanner, "of");
    YamlNode *parameter = yaml_new_list(arena, name->place);
    yaml_append(arena, parameter, scanner_take(scanner, SCANNED_WORD, "a machine"));
    yaml_append(arena, parameter, name);
    yaml_append(arena, parameter, type);
    yaml_append(arena, parser->result.parameters, parameter);
}

static bool is_at_channel(const Scanner *scanner)
{
    const char *rest = scanner->source->text + scanner->end;
    return scanner_is_at(scanner, "Chn") && rest[strspn(rest, " \t\n")] != '[';
}

static void parse_declaration(DataParser *parser)
{
    Scanner *scanner = &parser->scanner;
    if (scanner_accept(scanner, "Enum")) {
        parse_definition(parser, "enum", parse_name);
    } else if (scanner_accept(scanner, "Struct")) {
        parse_definition(parser, "struct", parse_type_name);
    } else if (scanner_accept(scanner, "Mtype")) {
        parse_definition(parser, "multi", parse_type_name);
    } else if (scanner_accept(scanner, "Param")) {
        parse_parameter(parser);
    } else if (is_at_channel(scanner)) {
        scanner_expect(scanner, "Chn");
        parse_channel_declaration(parser);
    } else {
        YamlNode *type = parse_type_name(scanner);
        declare(parser, &parser->globals, parser->result.variables, parse_name(scanner), type);
    }
    scanner_expect(scanner, ";");
}

void declarations_restrict(const Importer *importer, Declarations *data, const YamlNode *system)
{
    static const char *const kinds[] = {"input", "output"};
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        const YamlNode *names =
            xmi_parts(importer, xmi_all(xmi_extension(importer, system), kinds[k]), "");
        for (size_t i = 0; i < names->count; i++) {
            const YamlNode *name = names->items[i];
            YamlNode *channel = yaml_get(data->channels, name->text);
            // The kind is the first thing that a channel declares.
            if (channel && strcmp(channel->items[0]->text, "external") == 0)
                channel->items[0] = yaml_new_scalar(importer->arena, name->place, kinds[k]);
            else
                diagnostics_error(importer->diagnostics, name->place,
                                  "'%s' must be an external channel that is listed once",
                                  name->text);
        }
    }
}

Declarations declarations_parse(const Importer *importer, const Source *source)
{
    Arena *arena = importer->arena;
    Place file = {.source = source};
    DataParser parser = {.result = {yaml_new_mapping(arena, file), yaml_new_mapping(arena, file),
                                    yaml_new_mapping(arena, file), yaml_new_list(arena, file)}};
    if (source)
        parser.scanner = scanner_open(importer, source);
    while (parser.scanner.kind != SCANNED_END)
        parse_declaration(&parser);
    table_free(&parser.types);
    table_free(&parser.globals);
    return parser.result;
}
