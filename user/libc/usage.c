/* The usual way to count page faults, for programs that were written on Linux. */
#include <errno.h>
#include <pagelab.h>
#include <sys/resource.h>

int getrusage(int who, struct rusage *usage)
{
    struct pagelab_stats stats;

    if (who != RUSAGE_SELF) {
        errno = EINVAL;
        return -1;
    }
    if (pagelab_stats(&stats) < 0)
        return -1;
    usage->ru_majflt = (long)stats.self.swap_ins;
    /* A system call can bring a page in without a trap. */
    usage->ru_minflt = (long)(MAX(stats.traps, stats.self.swap_ins) - stats.self.swap_ins);
    return 0;
}
