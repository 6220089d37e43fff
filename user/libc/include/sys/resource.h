#pragma once

#include <sys/time.h>

typedef unsigned long rlim_t;

int getrusage(int who, struct rusage *usage);
int getrlimit(int resource, struct rlimit *limit);
int setrlimit(int resource, const struct rlimit *limit);
