/* There are no handlers: every signal takes its default action. */
#pragma once

#include <sys/types.h>

#include "lib/linux.h"

typedef int sig_atomic_t;
typedef void (*sighandler_t)(int);

#define SIG_DFL ((sighandler_t)0)
#define SIG_IGN ((sighandler_t)1)
#define SIG_ERR ((sighandler_t)-1)

sighandler_t signal(int number, sighandler_t handler)
    __attribute__((deprecated("pagelab has no signal handlers: fork, and read the wait status")));

int kill(pid_t pid, int signal);
int raise(int signal);
