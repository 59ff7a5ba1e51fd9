// A model's machines as pictures.
#ifndef DSTM_EMIT_DIAGRAMS_MACHINE_DIAGRAMS_H
#define DSTM_EMIT_DIAGRAMS_MACHINE_DIAGRAMS_H

#include "emit/writers.h"

ExportWriter machine_diagrams_write_dot, machine_diagrams_write_svg;
ExportWriter machine_diagrams_write_plantuml, machine_diagrams_write_mermaid;

#endif
