/* A small seeded generator that gives the same numbers in the kernel, in ring 3 and on the host. */
#pragma once

#include "lib/base.h"

struct random {
    uint64_t state;
};

/* A linear congruential step with the constants of Knuth's MMIX. Only the high bits are good. */
static inline uint32_t random_next(struct random *random)
{
    random->state = random->state * 6364136223846793005ull + 1442695040888963407ull;
    return (uint32_t)(random->state >> 32);
}

static inline void random_seed(struct random *random, uint32_t seed)
{
    random->state = seed;
    random_next(random);
}

/* A number from 0 to bound - 1. */
static inline uint32_t random_below(struct random *random, uint32_t bound)
{
    return (uint32_t)(((uint64_t)random_next(random) * bound) >> 32);
}
