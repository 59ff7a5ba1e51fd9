// libxlsxwriter does not pass on every failed allocation: it may leave a part of the workbook out,
// with or without a line on stderr, or crash. Between these calls each of those ends the program as
// any lack of memory does.
#ifndef DSTM_REPORT_SHORTAGE_H
#define DSTM_REPORT_SHORTAGE_H

void shortage_watch(void);
// For after each call of the library, before anything else can change errno.
void shortage_check(void);
void shortage_stop_watching(void);

#endif
