#include "kernel/experiment/judge.h"

#include "drivers/tap.h"
#include "kernel/cpu/panic.h"
#include "kernel/experiment/results.h"
#include "kernel/process/process.h"
#include "lib/format.h"
#include "lib/linux.h"
#include "lib/string.h"

#define EXPECTATIONS_MAX 64 /* of each kind */
#define FAILURE_MAX      300

/* A process in the middle of fork may leave a child behind, so the killing is repeated. */
#define KILL_PERIOD_US 100000
#define KILLS_MAX      3000

struct range {
    const char *key;
    uint32_t lowest, highest;
};

static struct {
    const char *name; /* NULL between tests */
    uint32_t limit_seconds;
    unsigned range_count, text_count, kills;
    struct range ranges[EXPECTATIONS_MAX];
    struct tap_sought texts[EXPECTATIONS_MAX];
    char failure[FAILURE_MAX];
} test;

static unsigned planned, passed, failed;

static void time_is_up(struct timer *timer);
static struct timer limit_timer = TIMER_INIT(limit_timer, time_is_up);

void judge_plan(unsigned count)
{
    planned = count;
    tap_plan(count);
}

void judge_open(const char *name, uint32_t limit_seconds)
{
    memset(&test, 0, sizeof test);
    test.name = name;
    test.limit_seconds = limit_seconds;
}

bool judge_is_open(void)
{
    return test.name;
}

bool judge_expect_range(const char *key, uint32_t lowest, uint32_t highest)
{
    if (test.range_count == EXPECTATIONS_MAX)
        return false;
    test.ranges[test.range_count++] = (struct range){key, lowest, highest};
    return true;
}

bool judge_expect_output(const char *text)
{
    if (test.text_count == EXPECTATIONS_MAX)
        return false;
    test.texts[test.text_count++] = (struct tap_sought){text, strlen(text), false};
    return true;
}

void judge_start(void)
{
    tap_begin_test(test.name, test.texts, test.text_count);
    timer_start(&limit_timer, clock_from_us(test.limit_seconds * 1000000ull));
}

void judge_fail(const char *pattern, ...)
{
    va_list arguments;

    va_start(arguments, pattern);
    vformat(test.failure, sizeof test.failure, pattern, arguments);
    va_end(arguments);
}

static void time_is_up(struct timer *timer)
{
    judge_fail("time-out: still running after %u s, and killed", test.limit_seconds);
    if (++test.kills > KILLS_MAX)
        panic("the test does not end, though its processes were killed at its time limit");
    for_each_process(process)
        process_signal(process, SIGKILL);
    timer_start(timer, clock_from_us(KILL_PERIOD_US));
}

static uint32_t measured(const struct range *range)
{
    uint32_t value;

    if (!results_find(range->key, &value))
        refuse("cannot expect '%.40s': there is no such count", range->key);
    return value;
}

static bool holds(const struct range *range)
{
    return measured(range) >= range->lowest && measured(range) <= range->highest;
}

static bool all_hold(void)
{
    for (unsigned i = 0; i < test.range_count; i++)
        if (!holds(&test.ranges[i]))
            return false;
    for (unsigned i = 0; i < test.text_count; i++)
        if (!test.texts[i].seen)
            return false;
    return true;
}

static void explain_range(const struct range *range)
{
    const char *key = range->key;
    uint32_t value = measured(range);

    if (range->lowest == range->highest)
        tap_comment("%s is %u, expected %u", key, value, range->lowest);
    else if (range->lowest == 0)
        tap_comment("%s is %u, expected at most %u", key, value, range->highest);
    else if (range->highest == UINT32_MAX)
        tap_comment("%s is %u, expected at least %u", key, value, range->lowest);
    else
        tap_comment("%s is %u, expected %u to %u", key, value, range->lowest, range->highest);
}

static void explain_expectations(void)
{
    for (unsigned i = 0; i < test.range_count; i++)
        if (!holds(&test.ranges[i]))
            explain_range(&test.ranges[i]);
    for (unsigned i = 0; i < test.text_count; i++)
        if (!test.texts[i].seen)
            tap_comment("the output does not contain \"%s\"", test.texts[i].text);
}

void judge_finish(void)
{
    bool passes = !test.failure[0] && all_hold();

    timer_stop(&limit_timer);
    tap_verdict(passes);
    if (test.failure[0])
        tap_comment("%s", test.failure); /* the counts of a run cut short would only mislead */
    else
        explain_expectations();
    if (!passes)
        tap_quote_output();
    ++*(passes ? &passed : &failed);
    test.name = NULL;
}

enum verdict judge_conclude(void)
{
    if (passed + failed != planned)
        refuse(".jobs: the plan is for %u tests, but %u ran", planned, passed + failed);
    if (planned)
        tap_comment("%u passed, %u failed", passed, failed);
    return failed ? VERDICT_FAIL : VERDICT_PASS;
}
