// Where something stands in a file.
#ifndef DSTM_SUPPORT_PLACE_H
#define DSTM_SUPPORT_PLACE_H

#include <stdint.h>

typedef struct Source Source;

typedef struct {
    const Source *source;
    uint32_t line;   // from 1; 0 for the file as a whole
    uint32_t column; // in characters, from 1; 0 for the line as a whole
    uint32_t bytes;  // how much of the text it spans; 0 for a point
} Place;

#define NOWHERE ((Place){0})

#endif
