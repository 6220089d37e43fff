/* fork, exit, waitpid, kill and the scheduler. */
#include "tests/guest/common/pages.h"

static void sleep_for_ever(void)
{
    for (;;)
        sleep(100);
}

static long microseconds_since(clock_t start)
{
    return (long)((unsigned long)clock() - (unsigned long)start);
}

TEST(fork_tells_both_sides_who_they_are)
{
    pid_t parent = getpid(), *seen = (pid_t *)map_anonymous(1, MAP_SHARED);
    pid_t child = CHILD(CHECK_EQUAL(getppid(), parent); *seen = getpid());

    CHECK_PASSES(child);
    CHECK_EQUAL(*seen, child);
    CHECK(child != parent);
}

TEST(exit_status_is_one_byte)
{
    int status;

    pid_t child = CHILD(exit(0x142));
    CHECK_EQUAL(wait(&status), child);
    CHECK_EQUAL(status, 0x4200);
    CHECK_EQUAL(outcome_of(CHILD(syscall(SYS_exit_group, 255))), 255);
}

TEST(waitpid_picks_the_child_asked_for)
{
    pid_t children[5];

    for (int i = 0; i < 5; i++)
        children[i] = CHILD(exit(10 + i));
    for (int i = 4; i >= 0; i--)
        CHECK_EQUAL(outcome_of(children[i]), 10 + i);
    CHECK_ERROR(waitpid(children[0], NULL, 0), ECHILD);
    CHECK_ERROR(wait(NULL), ECHILD);
    CHECK_ERROR(waitpid(getppid(), NULL, 0), ECHILD);
    CHECK_ERROR(waitpid(-1, NULL, WNOHANG), ECHILD);
}

TEST(waitpid_need_not_wait)
{
    char *go = map_anonymous(1, MAP_SHARED);
    pid_t child = CHILD(wait_until_set(go));

    CHECK_EQUAL(waitpid(child, NULL, WNOHANG), 0);
    CHECK_ERROR(waitpid(child, NULL, 0x100), EINVAL);
    *go = 1;
    CHECK_EQUAL(waitpid(-1, NULL, 0), child);
}

TEST(signals_end_a_sleeping_process)
{
    static const int fatal[] = {SIGKILL, SIGTERM, SIGUSR1, SIGALRM, SIGSEGV, SIGABRT, SIGRTMAX};

    for (size_t i = 0; i < COUNT_OF(fatal); i++) {
        pid_t child = CHILD(sleep_for_ever());
        usleep(i % 2 * 20000); /* every other one is killed before it has run */
        OK(kill(child, fatal[i]));
        CHECK_EQUAL(outcome_of(child), -fatal[i]);
    }
}

TEST(signals_end_a_running_or_waiting_process)
{
    char *flags = map_anonymous(1, MAP_SHARED);
    pid_t running = CHILD(for (;;) BYTE_AT(flags) = 1);
    pid_t waiting = CHILD(IN_CHILD(flags[1] = 1; wait_until_set(flags + 2)));

    wait_until_set(flags);
    wait_until_set(flags + 1);
    OK(kill(running, SIGTERM));
    OK(kill(waiting, SIGKILL));
    CHECK_EQUAL(outcome_of(running), -SIGTERM);
    CHECK_EQUAL(outcome_of(waiting), -SIGKILL);
    flags[2] = 1;
    CHECK_KILLS(SIGABRT, abort());
}

TEST(some_signals_do_nothing)
{
    static const int harmless[] = {0, SIGCHLD, SIGCONT, SIGURG, SIGWINCH};

    for (size_t i = 0; i < COUNT_OF(harmless); i++)
        OK(raise(harmless[i]));
    CHECK_ERROR(raise(SIGRTMAX + 1), EINVAL);
    CHECK_ERROR(raise(-1), EINVAL);

    pid_t child = CHILD(exit(3));
    usleep(20000);
    OK(kill(child, 0)); /* a zombie still exists */
    CHECK_EQUAL(outcome_of(child), 3);
    CHECK_ERROR(kill(child, 0), ESRCH);
}

TEST(a_process_stops_and_continues)
{
    volatile unsigned *progress = (unsigned *)map_anonymous(1, MAP_SHARED);
    pid_t child = CHILD(for (;; sched_yield())++ * progress);
    int status;

    OK(kill(child, SIGSTOP));
    CHECK_EQUAL(waitpid(child, &status, WUNTRACED), child);
    CHECK_EQUAL(status, SIGSTOP << 8 | 0x7f);
    unsigned stopped_at = *progress;
    usleep(30000);
    CHECK_EQUAL(*progress, stopped_at);

    OK(kill(child, SIGCONT));
    while (*progress == stopped_at)
        sched_yield();
    OK(kill(child, SIGSTOP));
    CHECK_EQUAL(waitpid(child, &status, WUNTRACED), child);
    OK(kill(child, SIGKILL));
    CHECK_EQUAL(outcome_of(child), -SIGKILL);
}

/* No call gives up the CPU, so this ends only if the timer takes it and everyone gets a turn. */
static void take_turns(volatile int *turn, int mine, int players)
{
    for (int round = 0; round < 2; round++) {
        while (*turn % players != mine)
            continue;
        ++*turn;
    }
}

TEST(the_timer_preempts)
{
    volatile int *turn = (int *)map_anonymous(1, MAP_SHARED);
    pid_t second = CHILD(take_turns(turn, 2, 3)), first = CHILD(take_turns(turn, 1, 3));

    take_turns(turn, 0, 3);
    CHECK_PASSES(first);
    CHECK_PASSES(second);
    CHECK_EQUAL(*turn, 6);
}

/* The child is inside one call that would take many time slices. */
static void check_killed_promptly(pid_t child)
{
    clock_t start = clock();

    OK(sched_yield());
    OK(kill(child, SIGKILL));
    CHECK_EQUAL(outcome_of(child), -SIGKILL);
    CHECK_RANGE(microseconds_since(start), 0, 200000);
}

NAMED_TEST(a_long_system_call_is_preempted)
{
    const size_t count = 20000;

    check_killed_promptly(CHILD(map_anonymous(count, MAP_PRIVATE | MAP_POPULATE)));
    check_killed_promptly(
        CHILD(write(create_file(0, 0), map_anonymous(count, MAP_PRIVATE), PAGES(count / 10))));
}

TEST(nanosleep_lasts_at_least_as_long_as_asked)
{
    for (long wanted = 0; wanted < 50000; wanted = wanted * 7 + 1) {
        clock_t start = clock();
        OK(usleep((unsigned)wanted));
        CHECK_RANGE(microseconds_since(start), wanted, 60000000);
    }
    CHECK_ERROR(nanosleep(&(struct timespec){0, 1000000000}, NULL), EINVAL);
    CHECK_ERROR(nanosleep(&(struct timespec){0, -1}, NULL), EINVAL);
    CHECK_ERROR(nanosleep(&(struct timespec){-1, 0}, NULL), EINVAL);
    CHECK_ERROR(clock_gettime(99, &(struct timespec){0, 0}), EINVAL);
}

TEST(the_longest_sleep_does_not_wrap_around)
{
    pid_t child = CHILD(nanosleep(&(struct timespec){INT32_MAX, 999999999}, NULL));

    usleep(50000);
    OK(kill(child, SIGKILL));
    CHECK_EQUAL(outcome_of(child), -SIGKILL);
}

static void outlive(pid_t parent, char *pages, char *done)
{
    while (getppid() == parent)
        usleep(1000);
    CHECK_PAGES(pages, 4, 1);
    *done = 1;
}

TEST(an_orphan_keeps_its_memory)
{
    char *pages = map_anonymous(4, MAP_PRIVATE), *done = map_anonymous(1, MAP_SHARED);

    pid_t parent = OK(fork());
    if (parent == 0) {
        parent = getpid();
        fill_pages(pages, 4, 1);
        CHILD(outlive(parent, pages, done));
        exit(0);
    }
    CHECK_PASSES(parent);
    wait_until_set(done);
    CHECK_ERROR(wait(NULL), ECHILD);
}

static void leave_two_orphans(void)
{
    CHILD();
    sched_yield(); /* so that one is a zombie already */
    CHILD();
}

/* More than the process table holds. Not on Linux, where reaping is up to whatever pid 1 is. */
NAMED_TEST(orphans_are_reaped)
{
    for (int i = 0; i < 140; i++)
        IN_CHILD(leave_two_orphans());
}

TEST(unknown_calls_fail)
{
    static const long numbers[] = {17, 222, 999, 5000, 0x3fffffff, -1};

    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        CHECK_ERROR(syscall(numbers[i]), ENOSYS);
    CHECK_EQUAL(nice(1), 0);
}

NAMED_TEST(system_calls_need_a_system_program)
{
    char error[PAGE_SIZE], *argv[] = {check_argv[0], NULL};
    struct replay_plan plan;

    CHECK_ERROR(pagelab_set("frames=9", error), EPERM);
    CHECK_ERROR(pagelab_spawn(argv[0], argv, 0), EPERM);
    CHECK_ERROR(pagelab_poweroff(), EPERM);
    CHECK_ERROR(syscall(SYS_REPLAY_BEGIN, create_file(0, 0), &plan), EPERM);
    CHECK_ERROR(syscall(SYS_REPLAY_TICK, 1), EPERM);
    CHECK_ERROR(syscall(SYS_REPLAY_STEP, 0), EPERM);
}

TEST(a_call_changes_only_eax)
{
    uint32_t eax = SYS_sched_yield, ebx = 11, ecx = 22, edx = 33, esi = 44, edi = 55;

    __asm__ volatile("stc; int $0x80; adc $0, %%eax"
                     : "+a"(eax), "+b"(ebx), "+c"(ecx), "+d"(edx), "+S"(esi), "+D"(edi)
                     :
                     : "cc");
    CHECK_EQUAL(eax, 1);
    CHECK(ebx == 11 && ecx == 22 && edx == 33 && esi == 44 && edi == 55);
}
