// A test as one of the authors' test sequences. What they cannot say goes into xmi:Extension
// elements, which XMI sets aside for that, and which read/authors/tesqel.c reads.
#ifndef DSTM_EMIT_AUTHORS_TESQEL_H
#define DSTM_EMIT_AUTHORS_TESQEL_H

#include "emit/writers.h"

ExportWriter test_tesqel_write;

#endif
