// A test as one of the authors' test sequences. What they cannot say goes into xmi:Extension
// elements, which XMI sets aside for that, and which import/tesqel.c reads.
#ifndef DSTM_EXPORT_TEST_TESQEL_H
#define DSTM_EXPORT_TEST_TESQEL_H

#include "export/export.h"

ExportWriter test_tesqel_write;

#endif
