// A model or a test in our own format, laid out for people to go on editing.
#ifndef DSTM_EMIT_YAML_TEXT_H
#define DSTM_EMIT_YAML_TEXT_H

#include "emit/writers.h"

ExportWriter yaml_text_write_model, yaml_text_write_test;

#endif
