/* <pagelab.h> for a program on glibc: the two calls that only look. On Linux each gives ENOSYS. */
#pragma once

#include <unistd.h>

#include "lib/abi.h"

static inline int pagelab_stats(struct pagelab_stats *stats)
{
    return (int)syscall(SYS_STATS, stats);
}

static inline long pagelab_physical(const void *address)
{
    return syscall(SYS_PHYSICAL, address);
}
