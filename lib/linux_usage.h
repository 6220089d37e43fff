/* The part of Linux's i386 interface that is about clocks, and what a process has used or may use.
 */
#pragma once

#include "lib/linux.h"

#define SYS_time            13
#define SYS_times           43
#define SYS_setrlimit       75
#define SYS_getrlimit       76
#define SYS_getrusage       77
#define SYS_gettimeofday    78
#define SYS_sysinfo         116
#define SYS_ugetrlimit      191
#define SYS_clock_getres    266
#define SYS_clock_nanosleep 267
#define SYS_prlimit64       340

/* The same with a struct timespec of two 64-bit fields. */
#define SYS_clock_gettime64        403
#define SYS_clock_getres_time64    406
#define SYS_clock_nanosleep_time64 407

#define TIMER_ABSTIME 1
#define ITIMER_REAL   0
#define USER_HZ       100 /* the ticks a second of times() and /proc */

#define RUSAGE_SELF     0
#define RUSAGE_CHILDREN (-1)
#define RUSAGE_THREAD   1

#define RLIMIT_CPU     0
#define RLIMIT_FSIZE   1
#define RLIMIT_DATA    2
#define RLIMIT_STACK   3
#define RLIMIT_CORE    4
#define RLIMIT_RSS     5
#define RLIMIT_NPROC   6
#define RLIMIT_NOFILE  7
#define RLIMIT_MEMLOCK 8
#define RLIMIT_AS      9
#define RLIM_NLIMITS   16
#define RLIM_INFINITY  (~0ul)

struct timeval {
    long tv_sec, tv_usec;
};

struct itimerval {
    struct timeval it_interval, it_value;
};

struct rusage {
    struct timeval ru_utime, ru_stime;
    long ru_maxrss; /* in KiB */
    long ru_ixrss, ru_idrss, ru_isrss;
    long ru_minflt, ru_majflt, ru_nswap;
    long ru_inblock, ru_oublock; /* of 512 bytes */
    long ru_msgsnd, ru_msgrcv, ru_nsignals, ru_nvcsw, ru_nivcsw;
};

struct tms {
    long tms_utime, tms_stime, tms_cutime, tms_cstime;
};

struct rlimit {
    unsigned long rlim_cur, rlim_max;
};
