// Walks a tree of choices by running the code that makes them again and again. Start from {0}.
#ifndef DSTM_SEARCH_ODOMETER_H
#define DSTM_SEARCH_ODOMETER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t taken, count;
} Wheel;

typedef struct {
    Wheel *wheels;
    size_t count, capacity;
    size_t position;
} Odometer;

// The next choice of this pass, below `count`. Equal earlier choices must bring an equal count.
uint64_t odometer_choose(Odometer *odometer, uint64_t count);

// Begins the next pass; false if there is none.
bool odometer_advance(Odometer *odometer);

// Whether this pass has left the choices that it shares with the one before.
bool odometer_is_on_new_ground(const Odometer *odometer);

void odometer_reset(Odometer *odometer);
void odometer_free(Odometer *odometer);

#endif
