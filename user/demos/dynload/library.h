/* The format of the library that `dynload` loads: a table of exports, then code and constants. */
#pragma once

#include "lib/base.h"

/* The table starts the file and ends with an empty name. */
struct library_export {
    char name[12];
    uint32_t offset; /* of the routine in the file */
};

typedef uint32_t library_routine(uint32_t argument);
