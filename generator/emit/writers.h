// The formats that `dstm export` writes. To add one, declare its function below and give it a row
// in writers.c; the help and the choices of --to follow from that.
#ifndef DSTM_EMIT_WRITERS_H
#define DSTM_EMIT_WRITERS_H

#include "formats/yaml.h"
#include "model/model.h"
#include "support/file_mark.h"
#include "support/options.h"

typedef struct Export Export;

// Fills `text`. Unless it returns STATUS_OK, it has printed why. After STATUS_NEGATIVE, a fault of
// the model, the text is still saved; after any other, nothing is.
typedef Status ExportWriter(Export *export);

struct Export {
    Arena *arena;
    const Arguments *arguments;
    const char *path;     // of the model or test
    const char *output;   // "-" for standard output
    const YamlNode *tree; // the model or test as written, in our format
    const Model *model;   // checked, with -D and --semantics; of a test, that of --model or NULL

    bool wants_state_graph;          // an option for state graphs is given
    ExportWriter *write_state_graph; // it takes a simulator, which only the caller can build

    Buffer text;
    // A second file, for a format that needs one.
    const char *companion_path;
    Buffer companion;
};

typedef enum { SUBJECT_MODEL, SUBJECT_TEST } ExportSubject;

typedef struct {
    const char *name;
    ExportSubject subject;
    const char *summary;
    ExportWriter *write;
    Comment comment, companion_comment;
} ExportFormat;

// Prints the choices and returns NULL if there is no such format.
const ExportFormat *writers_find(const char *name, ExportSubject subject);
void writers_print_help(FILE *file);

ExportWriter yaml_text_write_model, dstm4rail_write, promela_write;
ExportWriter machine_diagrams_write_dot, machine_diagrams_write_svg;
ExportWriter machine_diagrams_write_plantuml, machine_diagrams_write_mermaid;
ExportWriter yaml_text_write_test, test_tesqel_write, test_csv_write;
ExportWriter sequence_write_plantuml, sequence_write_mermaid;

#endif
