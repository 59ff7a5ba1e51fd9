// A test as stimuli and expected responses, in the columns of a system log.
#ifndef DSTM_EMIT_TEST_CSV_H
#define DSTM_EMIT_TEST_CSV_H

#include "emit/writers.h"

ExportWriter test_csv_write;

#endif
