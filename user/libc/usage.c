/* What a process has used, and what it may use. */
#include <sys/resource.h>
#include <sys/times.h>
#include <sys/wait.h>
#include <unistd.h>

int getrusage(int who, struct rusage *usage)
{
    return syscall(SYS_getrusage, who, usage);
}

pid_t wait4(pid_t pid, int *status, int options, struct rusage *usage)
{
    return syscall(SYS_wait4, pid, status, options, usage);
}

clock_t times(struct tms *used)
{
    return syscall(SYS_times, used);
}

int getrlimit(int resource, struct rlimit *limit)
{
    return syscall(SYS_ugetrlimit, resource, limit);
}

int setrlimit(int resource, const struct rlimit *limit)
{
    return syscall(SYS_setrlimit, resource, limit);
}
