/* Clocks, and what a process has used. */
#include <sys/resource.h>
#include <sys/times.h>

#include "tests/guest/common/pages.h"

#define YEAR_2020 1577836800

static int64_t read_us(clockid_t clock)
{
    struct timespec time;

    OK(clock_gettime(clock, &time));
    return time.tv_sec * 1000000ll + time.tv_nsec / 1000;
}

static void compute_for(int64_t microseconds)
{
    int64_t end = read_us(CLOCK_PROCESS_CPUTIME_ID) + microseconds;

    while (read_us(CLOCK_PROCESS_CPUTIME_ID) < end)
        for (volatile int i = 0; i < 20000; i++)
            continue;
}

static struct rusage usage_of(int who)
{
    struct rusage usage;

    OK(getrusage(who, &usage));
    return usage;
}

static long cpu_us(const struct rusage *usage)
{
    return (usage->ru_utime.tv_sec + usage->ru_stime.tv_sec) * 1000000 + usage->ru_utime.tv_usec +
           usage->ru_stime.tv_usec;
}

static void touch_new_pages(size_t count)
{
    char *pages = map_anonymous(count, MAP_PRIVATE);

    for (size_t i = 0; i < count; i++)
        BYTE_AT(pages + PAGES(i)) = 1;
}

TEST(the_real_time_is_a_date_and_all_its_calls_agree)
{
    struct timeval day;
    int64_t wide[2];
    long before = (long)(read_us(CLOCK_REALTIME_COARSE) / 1000000), seconds;

    CHECK(before > YEAR_2020 && read_us(CLOCK_MONOTONIC) < YEAR_2020 * 1000000ll);
    long returned = syscall(SYS_time, &seconds);
    CHECK_EQUAL(returned, seconds);
    OK(syscall(SYS_gettimeofday, &day, NULL));
    OK(syscall(SYS_clock_gettime64, CLOCK_REALTIME, wide));
    CHECK(before <= seconds && seconds <= day.tv_sec && day.tv_sec <= wide[0]);
    CHECK(wide[0] <= time(NULL) && wide[1] < 1000000000);

    struct timespec step;
    OK(syscall(SYS_clock_getres, CLOCK_MONOTONIC, &step));
    CHECK(step.tv_sec == 0 && step.tv_nsec > 0);
    CHECK_ERROR(syscall(SYS_clock_getres, 99, &step), EINVAL);
    CHECK_ERROR(syscall(SYS_gettimeofday, NULL, 4), EFAULT);
}

TEST(sleeping_until_a_time)
{
    int64_t end = read_us(CLOCK_REALTIME) + 30000;
    int64_t wide[2] = {end / 1000000, end % 1000000 * 1000};

    OK(syscall(SYS_clock_nanosleep_time64, CLOCK_REALTIME, TIMER_ABSTIME, wide, NULL));
    CHECK(read_us(CLOCK_REALTIME) >= end);
    OK(syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, TIMER_ABSTIME, &(struct timespec){0, 1},
               NULL));
    wide[0] = -1;
    CHECK_ERROR(syscall(SYS_clock_nanosleep_time64, CLOCK_REALTIME, 0, wide, NULL), EINVAL);
}

TEST(the_cpu_clock_stands_still_in_a_sleep)
{
    int64_t before = read_us(CLOCK_THREAD_CPUTIME_ID), started = read_us(CLOCK_MONOTONIC);

    usleep(100000);
    CHECK(read_us(CLOCK_THREAD_CPUTIME_ID) - before < (read_us(CLOCK_MONOTONIC) - started) / 2);
    compute_for(30000);

    struct rusage usage = usage_of(RUSAGE_SELF);
    struct tms used;
    OK(times(&used));
    CHECK(cpu_us(&usage) >= 29000 && used.tms_utime + used.tms_stime >= 1);
    CHECK(read_us((clockid_t)(~(unsigned)getpid() << 3 | 2)) >= 30000);
}

TEST(faults_are_counted)
{
    long before = usage_of(RUSAGE_SELF).ru_minflt;

    touch_new_pages(100);
    CHECK_RANGE(usage_of(RUSAGE_SELF).ru_minflt - before, 100, 130);
    CHECK(usage_of(RUSAGE_SELF).ru_maxrss > 0);
    CHECK_ERROR(getrusage(2, &(struct rusage){0}), EINVAL);
    CHECK_ERROR(getrusage(RUSAGE_SELF, NULL), EFAULT);
}

TEST(a_child_counts_once_it_is_waited_for)
{
    struct rusage usage;
    struct tms used;
    int status;

    pid_t child = CHILD(IN_CHILD(touch_new_pages(100); compute_for(30000)); raise(SIGSTOP));
    CHECK_EQUAL(waitpid(child, NULL, WUNTRACED), child);
    CHECK_EQUAL(usage_of(RUSAGE_CHILDREN).ru_minflt, 0);
    kill(child, SIGKILL);
    CHECK_EQUAL(wait4(child, &status, 0, &usage), child);
    CHECK(status == SIGKILL && usage.ru_minflt >= 100 && cpu_us(&usage) >= 29000);
    CHECK_EQUAL(usage_of(RUSAGE_CHILDREN).ru_minflt, usage.ru_minflt);
    OK(times(&used));
    CHECK(used.tms_cutime + used.tms_cstime >= 1);
    IN_CHILD(CHECK_EQUAL(usage_of(RUSAGE_CHILDREN).ru_minflt, 0));
}
