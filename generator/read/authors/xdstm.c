// Recursive descent that builds the same elements as XMI would, so that one converter serves both.
#include "read/authors/xdstm.h"

#include "read/authors/scanner.h"
#include "support/table.h"

static void add(const Scanner *scanner, YamlNode *element, const char *name, YamlNode *value)
{
    xmi_add(scanner->importer, element, name, value);
}

// A name may stand in quotes too.
static YamlNode *take(Scanner *scanner, Scanned kind, const char *what)
{
    return scanner_take(scanner, scanner->kind == SCANNED_STRING ? SCANNED_STRING : kind, what);
}

static void parse_values(Scanner *scanner, YamlNode *element, const char *name, Scanned kind,
                         const char *what)
{
    do
        add(scanner, element, name, take(scanner, kind, what));
    while (scanner_accept(scanner, ","));
}

static YamlNode *parse_heading(Scanner *scanner)
{
    YamlNode *element = yaml_new_mapping(scanner->importer->arena, scanner_place(scanner));
    add(scanner, element, "name", take(scanner, SCANNED_WORD, "a name"));
    if (scanner_accept(scanner, "(")) {
        scanner_expect(scanner, "requirements");
        scanner_expect(scanner, "=");
        parse_values(scanner, element, "requirements", SCANNED_STRING, "a requirement in quotes");
        scanner_expect(scanner, ")");
    }
    return element;
}

static YamlNode *parse_vertex(Scanner *scanner)
{
    YamlNode *type = scanner_take(scanner, SCANNED_WORD, "a kind of vertex, such as 'Node'");
    YamlNode *vertex = parse_heading(scanner);
    add(scanner, vertex, "xsi:type", type);
    if (scanner_accept(scanner, "{") && !scanner_accept(scanner, "}")) {
        scanner_expect(scanner, "instantiation");
        scanner_expect(scanner, "(");
        parse_values(scanner, vertex, "instantiation", SCANNED_WORD, "a machine");
        scanner_expect(scanner, ")");
        scanner_expect(scanner, "}");
    }
    return vertex;
}

static YamlNode *parse_reference(Scanner *scanner)
{
    if (scanner->kind == SCANNED_STRING)
        return scanner_take(scanner, SCANNED_STRING, "a vertex");
    YamlNode *first = scanner_take(scanner, SCANNED_WORD, "a vertex");
    if (!scanner_accept(scanner, "."))
        return first;
    Arena *arena = scanner->importer->arena;
    const YamlNode *second = scanner_take(scanner, SCANNED_WORD, "a vertex");
    return yaml_new_scalar(arena, first->place,
                           arena_printf(arena, "%s.%s", first->text, second->text));
}

// Returns the one that it passed, or NULL.
static const char *accept_any(Scanner *scanner, const char *const *words)
{
    while (*words && !scanner_accept(scanner, *words))
        words++;
    return *words;
}

static void parse_feature(Scanner *scanner, YamlNode *transition)
{
    static const char *const ends[] = {"source", "destination", "exiting_node", "entering_node",
                                       NULL};
    static const char *const texts[] = {"trigger", "condition", NULL};
    static const char *const lists[] = {"actions", "par_instantiation", NULL};
    Place place = scanner_place(scanner);
    const char *name = accept_any(scanner, ends);
    if (name) {
        add(scanner, transition, name, parse_reference(scanner));
        return;
    }
    name = accept_any(scanner, texts);
    if (name) {
        add(scanner, transition, name, scanner_take(scanner, SCANNED_STRING, "a text in quotes"));
        return;
    }
    name = accept_any(scanner, lists);
    if (name) {
        scanner_expect(scanner, "{");
        if (!scanner_is_at(scanner, "}"))
            parse_values(scanner, transition, name, SCANNED_STRING, "a text in quotes");
        scanner_expect(scanner, "}");
    } else if (scanner_accept(scanner, "isPreemptive")) {
        add(scanner, transition, "is_preemptive",
            yaml_new_scalar(scanner->importer->arena, place, "true"));
    } else {
        scanner_fail(scanner, "source, destination, exiting_node, entering_node, isPreemptive, "
                              "trigger, condition, actions or par_instantiation");
    }
}

static void close_list(Scanner *scanner)
{
    if (!scanner_accept(scanner, "}"))
        scanner_fail(scanner, "',' or '}'");
}

static YamlNode *parse_transition(Scanner *scanner)
{
    scanner_expect(scanner, "Transition");
    YamlNode *transition = parse_heading(scanner);
    scanner_expect(scanner, "{");
    do
        parse_feature(scanner, transition);
    while (scanner_accept(scanner, ","));
    close_list(scanner);
    return transition;
}

static void parse_block(Scanner *scanner, YamlNode *machine, const char *name,
                        YamlNode *(*parse)(Scanner *))
{
    if (!scanner_accept(scanner, name))
        return;
    scanner_expect(scanner, "{");
    if (scanner_accept(scanner, "}"))
        return;
    do
        add(scanner, machine, name, parse(scanner));
    while (scanner_accept(scanner, ","));
    close_list(scanner);
}

static YamlNode *parse_machine(Scanner *scanner)
{
    YamlNode *machine = parse_heading(scanner);
    scanner_expect(scanner, "{");
    parse_block(scanner, machine, "vertexes", parse_vertex);
    parse_block(scanner, machine, "transitions", parse_transition);
    scanner_expect(scanner, "}");
    return machine;
}

static void parse_system(Scanner *scanner, YamlNode *root, YamlNode *listing)
{
    add(scanner, root, "name", take(scanner, SCANNED_WORD, "a name"));
    scanner_expect(scanner, "{");
    scanner_expect(scanner, "machines");
    scanner_expect(scanner, "=");
    parse_values(scanner, listing, "machines", SCANNED_WORD, "a machine");
    scanner_expect(scanner, ";");
    scanner_expect(scanner, "main");
    add(scanner, root, "main", take(scanner, SCANNED_WORD, "a machine"));
    scanner_expect(scanner, ";");
    scanner_expect(scanner, "}");
}

static void check_listed(const Importer *importer, const YamlNode *machines, const YamlNode *listed)
{
    Table defined = {0};
    for (size_t i = 0; i < machines->count; i++)
        table_put(&defined, xmi_all(machines->items[i], "name")->items[0]->text, machines);
    for (size_t i = 0; i < listed->count; i++)
        if (!table_get(&defined, listed->items[i]->text))
            diagnostics_error(importer->diagnostics, listed->items[i]->place,
                              "unknown machine '%s'", listed->items[i]->text);
    table_free(&defined);
}

const YamlNode *xdstm_parse(const Importer *importer, const Source *source)
{
    Scanner scanner = scanner_open(importer, source);
    YamlNode *root = yaml_new_mapping(importer->arena, scanner_place(&scanner));
    YamlNode *listing = yaml_new_mapping(importer->arena, root->place);
    while (scanner.kind != SCANNED_END) {
        if (scanner_accept(&scanner, "import"))
            add(&scanner, root, "import",
                scanner_take(&scanner, SCANNED_STRING, "a file's name in quotes"));
        else if (scanner_accept(&scanner, "Machine"))
            add(&scanner, root, "machines", parse_machine(&scanner));
        else if (listing->count == 0 && scanner_accept(&scanner, "DSTM"))
            parse_system(&scanner, root, listing);
        else
            scanner_fail(&scanner, listing->count ? "'Machine'" : "'import', 'Machine' or 'DSTM'");
        scanner_accept(&scanner, ";");
    }
    if (listing->count == 0)
        scanner_fail(&scanner, "'DSTM' with the main machine");
    if (scanner.has_failed)
        return NULL;
    check_listed(importer, xmi_all(root, "machines"), xmi_all(listing, "machines"));
    return root;
}
