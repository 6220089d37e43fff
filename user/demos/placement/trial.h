/* One sequence of requests, run through one of the kernel's allocators (lib/heap.h). */
#pragma once

#include "lib/heap.h"

#define MAX_UNITS    (1u << 20)
#define MAX_HOLES    64
#define MAX_REQUESTS 20000

struct exercise {
    uint32_t memory;                       /* in units */
    uint32_t hole_count, holes[MAX_HOLES]; /* if given, with a block of one unit between each two */
    uint32_t request_count, step_count;
    struct request {
        uint32_t units;
        bool pinned, freed;
    } requests[MAX_REQUESTS];
    struct step {
        uint32_t request;
        bool frees;
    } steps[2 * MAX_REQUESTS];
};

struct usage {
    uint32_t used, free, holes, largest_hole;
};

struct outcome {
    uint32_t start; /* or HEAP_NO_ROOM */
    uint32_t hole;  /* the size of the hole that a fit cut it from */
};

struct trial {
    const struct exercise *exercise;
    enum placement placement;
    struct heap *heap;
    struct outcome *outcomes; /* for each request */
    uint32_t failed, search_steps;
    uint32_t asked; /* units asked for by the blocks that are left at the end */
};

void trial_run(struct trial *trial, const struct exercise *exercise, enum placement placement);
struct usage trial_usage(const struct trial *trial);

/* Slides down every block that is not pinned. Returns the units moved. */
uint32_t trial_compact(struct trial *trial);

/* Tries again the requests that failed and were never freed. Returns how many now fit. */
uint32_t trial_retry(struct trial *trial);

/* Checks and frees every block, and checks that the memory is whole again. */
void trial_finish(struct trial *trial);
