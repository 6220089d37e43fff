/* Clocks and sleeping. */
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define NS_PER_US 1000
#define US_PER_S  1000000

int clock_gettime(clockid_t clock_id, struct timespec *now)
{
    return syscall(SYS_clock_gettime, clock_id, now);
}

int nanosleep(const struct timespec *duration, struct timespec *remaining)
{
    return syscall(SYS_nanosleep, duration, remaining);
}

static struct timeval read_clock(clockid_t clock_id)
{
    struct timespec now = {0, 0};

    clock_gettime(clock_id, &now);
    return (struct timeval){now.tv_sec, now.tv_nsec / NS_PER_US};
}

int gettimeofday(struct timeval *now, void *zone)
{
    (void)zone;
    *now = read_clock(CLOCK_REALTIME);
    return 0;
}

time_t time(time_t *now)
{
    time_t seconds = read_clock(CLOCK_REALTIME).tv_sec;

    if (now)
        *now = seconds;
    return seconds;
}

clock_t clock(void)
{
    struct timeval now = read_clock(CLOCK_MONOTONIC);

    return (clock_t)((unsigned long)now.tv_sec * US_PER_S + (unsigned long)now.tv_usec);
}

int usleep(unsigned microseconds)
{
    struct timespec duration = {(long)(microseconds / US_PER_S),
                                (long)(microseconds % US_PER_S * NS_PER_US)};

    return nanosleep(&duration, NULL);
}

unsigned sleep(unsigned seconds)
{
    struct timespec time = {(long)seconds, 0};

    return nanosleep(&time, &time) < 0 ? (unsigned)time.tv_sec : 0;
}

double difftime(time_t later, time_t earlier)
{
    return (double)later - (double)earlier;
}
