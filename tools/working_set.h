/* Denning's working set: the pages among the last `window` references. */
#pragma once

#include "lib/base.h"

#define STRETCHES_MAX 500

struct working_set {
    uint32_t faults; /* references to a page that was not in the set */
    uint32_t peak;
    double mean;

    /* Its size after each reference, summed up over stretches of `stride` references. */
    uint32_t stride, stretch_count;
    struct stretch {
        uint32_t least, most;
        double mean;
    } stretches[STRETCHES_MAX];
};

/* In O(count). There is at least one reference. Call it once. */
void working_set_measure(const uint32_t *references, uint32_t count, uint32_t window,
                         struct working_set *result);
