#pragma once

#include <sys/types.h>

#include "lib/linux_signal.h"

typedef int sig_atomic_t;
typedef void (*sighandler_t)(int);

#define SIG_DFL ((sighandler_t)HANDLER_DEFAULT)
#define SIG_IGN ((sighandler_t)HANDLER_IGNORE)
#define SIG_ERR ((sighandler_t)-1)

#define SIGSTKSZ 8192

struct sigaction {
    union {
        sighandler_t sa_handler;
        void (*sa_sigaction)(int number, siginfo_t *info, void *context); /* for SA_SIGINFO */
    };
    sigset_t sa_mask;
    int sa_flags;
};

int sigaction(int number, const struct sigaction *action, struct sigaction *old);
sighandler_t signal(int number, sighandler_t handler);
int sigaltstack(const stack_t *stack, stack_t *old);

int kill(pid_t pid, int signal);
int raise(int signal);

int sigprocmask(int how, const sigset_t *set, sigset_t *old);
int sigpending(sigset_t *set);
int sigsuspend(const sigset_t *mask);

int sigemptyset(sigset_t *set);
int sigfillset(sigset_t *set);
int sigaddset(sigset_t *set, int number);
int sigdelset(sigset_t *set, int number);
int sigismember(const sigset_t *set, int number);
