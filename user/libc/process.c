/* Starting, ending and signalling processes. */
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_EXIT_FUNCTIONS  32
#define MAX_EXECL_ARGUMENTS 64

char **environ;

static void (*exit_functions[MAX_EXIT_FUNCTIONS])(void);
static int exit_function_count;

pid_t fork(void)
{
    return syscall(SYS_fork);
}

pid_t getpid(void)
{
    return syscall(SYS_getpid);
}

pid_t getppid(void)
{
    return syscall(SYS_getppid);
}

int setpgid(pid_t pid, pid_t group)
{
    return syscall(SYS_setpgid, pid, group);
}

pid_t getpgrp(void)
{
    return syscall(SYS_getpgrp);
}

int nice(int increment)
{
    return syscall(SYS_nice, increment);
}

int sched_yield(void)
{
    return syscall(SYS_sched_yield);
}

int kill(pid_t pid, int signal)
{
    return syscall(SYS_kill, pid, signal);
}

pid_t waitpid(pid_t pid, int *status, int options)
{
    return syscall(SYS_waitpid, pid, status, options);
}

int execve(const char *path, char *const argv[], char *const envp[])
{
    return syscall(SYS_execve, path, argv, envp);
}

int execv(const char *path, char *const argv[])
{
    return execve(path, argv, environ);
}

/* File names are flat, so there is no PATH to search. */
int execvp(const char *path, char *const argv[])
{
    return execv(path, argv);
}

int execl(const char *path, const char *first, ...)
{
    char *argv[MAX_EXECL_ARGUMENTS] = {(char *)first};
    int last = 0;
    va_list rest;

    va_start(rest, first);
    while (argv[last] && last + 1 < MAX_EXECL_ARGUMENTS)
        argv[++last] = va_arg(rest, char *);
    va_end(rest);
    if (argv[last]) {
        errno = E2BIG;
        return -1;
    }
    return execv(path, argv);
}

pid_t wait(int *status)
{
    return waitpid(-1, status, 0);
}

int raise(int signal)
{
    return kill(getpid(), signal);
}

void _exit(int status)
{
    for (;;)
        syscall(SYS_exit, status);
}

int atexit(void (*function)(void))
{
    if (exit_function_count == MAX_EXIT_FUNCTIONS)
        return -1;
    exit_functions[exit_function_count++] = function;
    return 0;
}

void exit(int status)
{
    while (exit_function_count > 0)
        exit_functions[--exit_function_count]();
    _exit(status);
}

__attribute__((weak)) void abort(void)
{
    raise(SIGABRT);
    _exit(128 + SIGABRT);
}

char *getenv(const char *name)
{
    size_t length = strlen(name);

    for (char **entry = environ; *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
            return *entry + length + 1;
    return NULL;
}

void _Exit(int status)
{
    _exit(status);
}
