/* What the remedies for thrashing keep in a struct space. */
#pragma once

#include "kernel/sched/clock.h"

struct demand {
    int nice;
    uint32_t share; /* of the frames, with local replacement */

    uint32_t clock;           /* its virtual time in ms, plus 1, at the last sample */
    cycles_t sampled_at;      /* the same, exactly */
    uint32_t working_set;     /* in pages, at the last sample */
    uint64_t working_set_sum; /* over the ms of `clock`, for the mean */

    uint32_t pff_frames;
    cycles_t last_fault; /* in virtual time */

    bool suspended, swapped_out; /* by load control, which first decides and then acts */
    cycles_t since;              /* when it was last suspended or let in */
    cycles_t suspended_time;
    cycles_t user_time_at_entry; /* when it was last let in */
    uint32_t faults_at_entry;
};

/* Set when something changes on which the sharing-out of frames depends. */
extern bool shares_stale;
