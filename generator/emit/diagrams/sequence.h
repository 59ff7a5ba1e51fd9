// A test as a sequence chart: messages between the environment and the model, step by step, with
// what fires and what is checked as notes.
#ifndef DSTM_EMIT_DIAGRAMS_SEQUENCE_H
#define DSTM_EMIT_DIAGRAMS_SEQUENCE_H

#include "emit/writers.h"

ExportWriter sequence_write_plantuml, sequence_write_mermaid;

#endif
