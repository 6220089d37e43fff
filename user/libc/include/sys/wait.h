#pragma once

#include <sys/types.h>

#include "lib/linux.h"

/* The low byte of a status: 0 after exit, 0x7f when stopped, else the fatal signal. */
#define WTERMSIG(status)     ((status)&0x7f)
#define WEXITSTATUS(status)  ((status) >> 8 & 0xff)
#define WSTOPSIG(status)     WEXITSTATUS(status)
#define WIFEXITED(status)    (WTERMSIG(status) == 0)
#define WCOREDUMP(status)    ((status)&0x80)
#define WIFSTOPPED(status)   (((status)&0xff) == 0x7f)
#define WIFSIGNALED(status)  (!WIFEXITED(status) && WTERMSIG(status) != 0x7f)
#define WIFCONTINUED(status) ((status) == 0xffff)

struct rusage;

pid_t waitpid(pid_t pid, int *status, int options);
pid_t wait(int *status);
pid_t wait4(pid_t pid, int *status, int options, struct rusage *usage);
