// What is legal but suspect in a model without errors.
#ifndef DSTM_MODEL_CHECK_WARNINGS_H
#define DSTM_MODEL_CHECK_WARNINGS_H

#include "model/check/checker.h"

void warnings_report(Checker *checker);

#endif
