#include "support/status.h"

#include <stdio.h>

int main(void)
{
    puts("dstm " DSTM_VERSION);
    return STATUS_OK;
}
