// A test as a sequence chart: messages between the environment and the model, step by step, with
// what fires and what is checked as notes.
#ifndef DSTM_EXPORT_SEQUENCE_H
#define DSTM_EXPORT_SEQUENCE_H

#include "export/export.h"

ExportWriter sequence_write_plantuml, sequence_write_mermaid;

#endif
