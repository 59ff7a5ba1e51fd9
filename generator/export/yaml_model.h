// A model in our own format, laid out for people to go on editing.
#ifndef DSTM_EXPORT_YAML_MODEL_H
#define DSTM_EXPORT_YAML_MODEL_H

#include "export/export.h"

ExportWriter yaml_model_write;

#endif
