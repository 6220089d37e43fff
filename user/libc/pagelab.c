#include <pagelab.h>
#include <unistd.h>

int pagelab_stats(struct pagelab_stats *stats)
{
    return syscall(SYS_STATS, stats);
}

int pagelab_set(const char *settings, char *error)
{
    return syscall(SYS_SET, settings, error);
}

pid_t pagelab_spawn(const char *path, char *const argv[], int flags)
{
    return syscall(SYS_SPAWN, path, argv, flags);
}

int pagelab_poweroff(void)
{
    return syscall(SYS_POWEROFF);
}
