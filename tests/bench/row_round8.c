// A state space far larger than any cache, against a small one of the same kind.
#include "search.h"

ROW(round8)
{
    Side large = search_side(&search_round8, NULL);
    Side small = search_side(&search_oneway8, NULL);
    MEASURE(&large, &small);
    search_check(&large, &search_round8);
    search_check(&small, &search_oneway8);

    const char *work = "`verify` round8, all cores";
    table_add((Line){work, "oneway8", "M states/s", search_rate(&large, &search_round8),
                     search_rate(&small, &search_oneway8), TARGET_AT_LEAST, 0.5});
    table_add((Line){work, "the limit", "GB", large.megabytes / 1000, 4, TARGET_BELOW, 1});
}
