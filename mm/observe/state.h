/* What the watchers keep in the structures of the core. */
#pragma once

#include "kernel/sched/clock.h"
#include "mm/policy/policy.h"

#define TRACK_MAX_PAGES 8

/* In a struct fault: what became of the victim (trace.h). */
struct eviction {
    bool happened, writeback;
    int pid; /* 0 if nobody mapped it */
    vaddr_t address;
    char reason[POLICY_REASON_SIZE]; /* the policy's words; empty unless trace or steps is set */
};

/* In a struct space (track.h). */
struct tracking {
    unsigned count; /* of the pages that the process may see */
    vaddr_t exposed[TRACK_MAX_PAGES];
    cycles_t trapped_at; /* when this trap began */
    bool only_tracking;  /* this trap would not have happened without it */
};
