// A test as stimuli and expected responses, in the columns of a system log.
#ifndef DSTM_EXPORT_TEST_CSV_H
#define DSTM_EXPORT_TEST_CSV_H

#include "export/export.h"

ExportWriter test_csv_write;

#endif
