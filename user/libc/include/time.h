#pragma once

#include <sys/types.h>

#include "lib/linux.h"

#define CLOCKS_PER_SEC 1000000l

int clock_gettime(clockid_t clock_id, struct timespec *now);
int nanosleep(const struct timespec *duration, struct timespec *remaining);
time_t time(time_t *now);
double difftime(time_t later, time_t earlier);

/* Elapsed time, waits for the disk included, not processor time. */
clock_t clock(void);
