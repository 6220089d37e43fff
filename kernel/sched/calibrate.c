/*
 * A virtual machine can be paused between any two instructions, while both clocks run on. So the
 * timer is read between two readings of the counter, whose distance bounds the error, and a
 * sample in which a pause made that large is taken again.
 */
#include "kernel/sched/calibrate.h"

#include "drivers/pit.h"

#define LONGEST_TICKS  (PIT_HZ / 100)
#define SHORTEST_TICKS 512
#define SAMPLES_MAX    100
#define PRECISION      500 /* a sample will do if it is right to 1 part in so many */

struct reading {
    uint64_t counter, error;
    uint32_t ticks_left;
};

static struct reading read_both(uint64_t (*read_counter)(void))
{
    uint64_t before = read_counter();
    uint32_t ticks_left = pit_ticks_left();
    uint64_t error = (read_counter() - before) / 2;

    return (struct reading){before + error, error, ticks_left};
}

uint32_t calibrate(uint64_t (*read_counter)(void))
{
    uint64_t best_rate = 0, best_precision = 0;
    uint32_t ticks = LONGEST_TICKS;

    for (unsigned sample = 0; !best_rate || (sample < SAMPLES_MAX && best_precision < PRECISION);
         sample++) {
        pit_arm(PIT_MAX_COUNT);
        struct reading first = read_both(read_counter), last = first;
        while (last.ticks_left && first.ticks_left < last.ticks_left + ticks)
            last = read_both(read_counter);
        if (!last.ticks_left) { /* paused for longer than the timer can count: try to be quicker */
            ticks = MAX(ticks / 2, SHORTEST_TICKS);
            continue;
        }

        uint64_t counted = last.counter - first.counter;
        uint64_t precision = counted / (first.error + last.error + 1);
        if (precision >= best_precision) {
            best_precision = precision;
            best_rate = MAX(counted * PIT_HZ / 1000 / (first.ticks_left - last.ticks_left), 1);
        }
    }
    return (uint32_t)best_rate;
}
