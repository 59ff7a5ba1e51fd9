// A model as the authors' XMI, with its data declarations as the companion file.
#ifndef DSTM_EMIT_AUTHORS_DSTM4RAIL_H
#define DSTM_EMIT_AUTHORS_DSTM4RAIL_H

#include "emit/writers.h"

ExportWriter dstm4rail_write;

#endif
