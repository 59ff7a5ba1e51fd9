// Mends what editors do to YAML, where only one thing can be meant.
#ifndef DSTM_FORMATS_YAML_REPAIR_H
#define DSTM_FORMATS_YAML_REPAIR_H

#include "support/buffer.h"

// Appends `text` with straight quotes for the curly ones around a value, and with spaces for the
// tabs before one, unless the structure depends on a tab's width. One character stands for one, so
// places stay as they are.
void yaml_repair(const char *text, Buffer *repaired);

#endif
