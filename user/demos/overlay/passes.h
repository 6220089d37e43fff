/* A program in the shape of a two-pass assembler, and the directory at the start of its image. */
#pragma once

#include "lib/base.h"

#define PASSES    2
#define ROUTINES  48 /* in each pass, a page each */
#define PASS_SIZE (ROUTINES * PAGE_SIZE)

typedef uint32_t routine(uint32_t value);

struct directory {
    char *area; /* the address for which both passes are linked */
    struct {
        uint32_t offset;             /* of the pass in the image */
        routine *routines[ROUTINES]; /* within the area */
    } passes[PASSES];
};

/* What a routine computes. No two agree, so a call into the wrong overlay spoils the result. */
static inline __attribute__((always_inline)) uint32_t routine_result(uint32_t pass, uint32_t number,
                                                                     uint32_t value)
{
    return value * 31 + pass * ROUTINES + number;
}
