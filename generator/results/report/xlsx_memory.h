// libxlsxwriter does not pass on every failed allocation: it may leave a part of the workbook out,
// with or without a line on stderr, or crash. Between these calls each of those ends the program as
// any lack of memory does.
#ifndef DSTM_RESULTS_REPORT_XLSX_MEMORY_H
#define DSTM_RESULTS_REPORT_XLSX_MEMORY_H

void xlsx_memory_watch(void);
// For after each call of the library, before anything else can change errno.
void xlsx_memory_check(void);
void xlsx_memory_stop_watching(void);

#endif
