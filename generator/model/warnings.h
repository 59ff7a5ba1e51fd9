// What is legal but suspect in a model without errors.
#ifndef DSTM_MODEL_WARNINGS_H
#define DSTM_MODEL_WARNINGS_H

#include "model/checker.h"

void warnings_report(Checker *checker);

#endif
