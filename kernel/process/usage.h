/* What a process has used, in the terms of getrusage. */
#pragma once

#include "kernel/sched/clock.h"
#include "lib/linux_usage.h"

struct process;

struct usage {
    cycles_t user_time;
    uint32_t minor_faults, major_faults; /* a major one reads its page from swap */
    uint32_t writebacks, peak_resident;  /* in pages */
};

/* Its own, without its children's. A zombie still has it. */
struct usage usage_of(const struct process *process);

void usage_add(struct usage *sum, const struct usage *more);

/* Stores it as a struct rusage in the current program's memory. Returns 0 or -EFAULT. */
int usage_write(vaddr_t address, const struct usage *usage);

struct timeval usage_timeval(cycles_t time);
long usage_ticks(cycles_t time); /* USER_HZ a second */
