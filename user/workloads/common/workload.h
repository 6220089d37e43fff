/*
 * What the workloads share: arguments, and an array of pages that checks itself.
 *
 * A workload makes the same references in every run, whatever the policy, because opt takes its
 * future from an earlier run. So none reads the clock or lets a count steer it.
 */
#pragma once

#include "lib/base.h"
#include "lib/random.h"

#define WORKLOAD_MAX_PAGES   200000
#define WORKLOAD_MAX_COUNT   1000000000
#define WORKLOAD_MAX_WORK_US 1000000

struct parameter {
    const char *name;
    uint32_t value; /* the default, until workload_parse */
    uint32_t lowest, highest;
};

struct workload {
    const char *name;
    const char *required; /* for the usage line: words before the parameters, or NULL */
    const char *summary;
    struct parameter *parameters[6]; /* up to the first NULL */
};

/* Sets the parameters from `words`, in order. Exits for --help or a bad word. */
void workload_parse(const struct workload *workload, char **words);

/* Prints the problem, the usage line and the summary, and exits with status 2. */
_Noreturn void workload_refuse(const struct workload *workload, const char *pattern, ...)
    PRINTF_LIKE(2, 3);

/* Private anonymous memory, untouched. Exits if there is none to be had. */
void *workload_map(uint32_t pages);

/* Exits with status 1. */
_Noreturn void workload_wrong_data(const volatile void *address, uint32_t expected, uint32_t found);

/* Maps the array that workload_touch works on. */
void workload_create_pages(uint32_t pages);

/* Checks that a page of the array holds what was last written to it, and may write anew. */
void workload_touch(uint32_t page, bool write);

/* Runs as many instructions as take that long in a batch run, touching no data. */
void workload_compute(uint32_t microseconds);

/* Prints the closing line for a workload that used workload_touch. Returns 0. */
int workload_finish(void);
