#include "search/odometer.h"

#include "support/memory.h"

#include <assert.h>
#include <stdlib.h>

uint64_t odometer_choose(Odometer *odometer, uint64_t count)
{
    if (count <= 1)
        return 0;
    if (odometer->position == odometer->count) {
        GROW(odometer->wheels, odometer->capacity, odometer->count + 1);
        odometer->wheels[odometer->count++] = (Wheel){0, count};
    }
    assert(odometer->wheels[odometer->position].count == count);
    return odometer->wheels[odometer->position++].taken;
}

bool odometer_advance(Odometer *odometer)
{
    odometer->position = 0;
    for (; odometer->count > 0; odometer->count--) {
        Wheel *last = &odometer->wheels[odometer->count - 1];
        if (++last->taken < last->count)
            return true;
    }
    return false;
}

bool odometer_is_on_new_ground(const Odometer *odometer)
{
    return odometer->position == odometer->count;
}

void odometer_reset(Odometer *odometer)
{
    odometer->count = odometer->position = 0;
}

void odometer_free(Odometer *odometer)
{
    free(odometer->wheels);
    *odometer = (Odometer){0};
}
