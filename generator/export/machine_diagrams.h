// A model's machines as pictures.
#ifndef DSTM_EXPORT_MACHINE_DIAGRAMS_H
#define DSTM_EXPORT_MACHINE_DIAGRAMS_H

#include "export/export.h"

ExportWriter machine_diagrams_write_dot, machine_diagrams_write_svg;
ExportWriter machine_diagrams_write_plantuml, machine_diagrams_write_mermaid;

#endif
