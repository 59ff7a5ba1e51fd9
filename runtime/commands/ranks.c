#include "commands/ranks.h"

int ranks_run(RanksProgram *program, const dstm_model *model, int argc, char **argv)
{
    return program(model, argc, argv);
}

bool ranks_is_first(void)
{
    return true;
}

Team *ranks_call(void)
{
    return NULL;
}

uint32_t ranks_on_host(void)
{
    return 1;
}

uint64_t ranks_least(uint64_t value)
{
    return value;
}
