#pragma once

#include <sys/time.h>

#define RUSAGE_SELF 0

struct rusage {
    long ru_majflt; /* faults that read a page from swap */
    long ru_minflt; /* the caller's other page faults, tracking traps included */
};

/* From pagelab_stats, so on Linux it fails with ENOSYS. */
int getrusage(int who, struct rusage *usage);
