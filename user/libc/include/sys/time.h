#pragma once

#include <sys/types.h>

#include "lib/linux_usage.h"

int gettimeofday(struct timeval *now, void *zone);
int setitimer(int which, const struct itimerval *value, struct itimerval *old);
