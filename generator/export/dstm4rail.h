// A model as the authors' XMI, with its data declarations as the companion file.
#ifndef DSTM_EXPORT_DSTM4RAIL_H
#define DSTM_EXPORT_DSTM4RAIL_H

#include "export/export.h"

ExportWriter dstm4rail_write;

#endif
