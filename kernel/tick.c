#include "kernel/tick.h"

#include "kernel/process/process.h"
#include "mm/instance.h"
#include "mm/observe/trace.h"
#include "mm/remedy/daemon.h"
#include "mm/remedy/load_control.h"
#include "mm/remedy/pff.h"
#include "mm/remedy/working_set.h"

#define JITTER_MIN_US 20
#define JITTER_MAX_US 2000

static void tick(struct timer *timer);
static void sample(struct timer *timer);
static void preempt_at_random(struct timer *timer);

static struct timer tick_timer = TIMER_INIT(tick_timer, tick);
static struct timer sample_timer = TIMER_INIT(sample_timer, sample);
static struct timer jitter_timer = TIMER_INIT(jitter_timer, preempt_at_random);
static struct random jitter;

/* Each period runs from the end of the last one's work, so however long that takes, programs run.
 */
static void start_timers(void)
{
    if (!timer_running(&tick_timer))
        timer_start(&tick_timer, clock_from_us(settings.tick_ms * 1000ull));
    if (settings.sample_ms && !timer_running(&sample_timer))
        timer_start(&sample_timer, clock_from_us(settings.sample_ms * 1000ull));
    if (settings.jitter && !timer_running(&jitter_timer))
        timer_start(&jitter_timer,
                    clock_from_us(JITTER_MIN_US + random_below(&jitter, JITTER_MAX_US)));
}

static void carry_on(void)
{
    if (process_any_ordinary())
        start_timers();
}

static void tick(UNUSED struct timer *timer)
{
    for_each_space(space) {
        if (working_set_is_measured())
            working_set_sample_if_due(space);
        if (settings.allocation == ALLOCATION_PFF)
            pff_tick(space);
        if (space->policy != pool.policy)
            instance_tick(space->policy);
    }
    instance_tick(pool.policy);
    load_control_tick();
    daemon_tick();
    shares_stale = true;
    /* The shell finishes its command first: it must answer however many others are ready. */
    thread_should_yield |= !current_thread->system;
    carry_on();
}

static void sample(UNUSED struct timer *timer)
{
    trace_report_frames();
    carry_on();
}

static void preempt_at_random(UNUSED struct timer *timer)
{
    thread_should_yield = true;
    carry_on();
}

void tick_start(void)
{
    if (!timer_running(&tick_timer))
        random_seed(&jitter, settings.jitter);
    carry_on();
}

void tick_stop(void)
{
    timer_stop(&tick_timer);
    timer_stop(&sample_timer);
    timer_stop(&jitter_timer);
}
