#include "emit/writers.h"

#include <string.h>

static Status write_aut(Export *export)
{
    return export->write_state_graph(export);
}

static Status write_dot(Export *export)
{
    return export->wants_state_graph ? write_aut(export) : machine_diagrams_write_dot(export);
}

static const ExportFormat formats[] = {
    {"yaml", SUBJECT_MODEL, "our own format", yaml_text_write_model, .comment = {"# ", ""}},
    {"dstm4rail", SUBJECT_MODEL, "the DSTM authors' XMI, and its data declarations beside OUT",
     dstm4rail_write, .comment = {"<!-- ", " -->"}, .companion_comment = {"// ", ""}},
    {"dot", SUBJECT_MODEL, "diagrams of the machines, for Graphviz", write_dot,
     .comment = {"// ", ""}},
    {"svg", SUBJECT_MODEL, "the same, drawn by Graphviz", machine_diagrams_write_svg,
     .comment = {"<!-- ", " -->"}},
    {"plantuml", SUBJECT_MODEL, "the same as state diagrams", machine_diagrams_write_plantuml,
     .comment = {"' ", ""}},
    {"mermaid", SUBJECT_MODEL, "the same", machine_diagrams_write_mermaid, .comment = {"%% ", ""}},
    {"promela", SUBJECT_MODEL, "for Spin, with room for --max-instances", promela_write,
     .comment = {"// ", ""}},
    {"aut", SUBJECT_MODEL, "the state graph; as dot too, with --labels or --observe", write_aut,
     .comment = {0}},

    {"yaml", SUBJECT_TEST, "our own format", yaml_text_write_test, .comment = {"# ", ""}},
    {"tesqel", SUBJECT_TEST, "the DSTM authors' test sequences", test_tesqel_write,
     .comment = {"<!-- ", " -->"}},
    {"csv", SUBJECT_TEST, "stimuli and expected responses, for a test bench", test_csv_write,
     .comment = {0}},
    {"plantuml", SUBJECT_TEST, "a sequence chart", sequence_write_plantuml, .comment = {"' ", ""}},
    {"mermaid", SUBJECT_TEST, "the same", sequence_write_mermaid, .comment = {"%% ", ""}},
};

static const char *const subjects[] = {[SUBJECT_MODEL] = "a model", [SUBJECT_TEST] = "a test"};

const ExportFormat *writers_find(const char *name, ExportSubject subject)
{
    Suggestion suggestion = {.word = name};
    Buffer choices = {0};
    const ExportFormat *found = NULL;
    for (const ExportFormat *format = formats; format < formats + COUNT_OF(formats); format++) {
        if (format->subject != subject)
            continue;
        if (strcmp(format->name, name) == 0)
            found = format;
        suggestion_consider(&suggestion, format->name);
        buffer_printf(&choices, "%s%s", choices.length ? ", " : "", format->name);
    }
    if (!found)
        diagnostics_fail("%s cannot be exported to '%s', only to %s%s", subjects[subject], name,
                         buffer_text(&choices), suggestion_text(&suggestion));
    buffer_free(&choices);
    return found;
}

void writers_print_help(FILE *file)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (i == 0 || formats[i].subject != formats[i - 1].subject)
            fprintf(file, "\nFormats of %s:\n", subjects[formats[i].subject]);
        fprintf(file, "  %-12s%s\n", formats[i].name, formats[i].summary);
    }
}
