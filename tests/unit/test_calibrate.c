/* The clock's calibration, on a pretended machine that its host keeps pausing. */
#include "tests/unit/unit.h"

#include "drivers/pit.h"
#include "kernel/sched/calibrate.h"
#include "lib/random.h"

#define COUNTS_PER_NS 3

static uint64_t now_ns, armed_ns;
static uint32_t armed_ticks, pause_odds, longest_pause_ms, steps_a_turn, steps;
static struct random host;

static void take_a_step(void)
{
    now_ns += 500;
    assert_true(now_ns < 3600000000000);
    if (steps_a_turn && ++steps % steps_a_turn == 0)
        now_ns += 100000000;
    if (pause_odds && random_below(&host, pause_odds) == 0)
        now_ns += random_below(&host, longest_pause_ms * 1000) * 1000ull;
}

static uint64_t read_counter(void)
{
    take_a_step();
    return now_ns * COUNTS_PER_NS;
}

void pit_arm(uint16_t count)
{
    take_a_step();
    armed_ns = now_ns;
    armed_ticks = count;
}

uint16_t pit_ticks_left(void)
{
    take_a_step();
    uint64_t ticks = (now_ns - armed_ns) * PIT_HZ / 1000000000;
    return ticks < armed_ticks ? (uint16_t)(armed_ticks - ticks) : 0;
}

static void check_rate(void)
{
    assert_in_range(calibrate(read_counter), COUNTS_PER_NS * 997000, COUNTS_PER_NS * 1003000);
}

TEST(a_quiet_host_needs_one_sample)
{
    check_rate();
    assert_true(now_ns < 11000000);
}

TEST(pauses_anywhere_do_not_bend_the_rate)
{
    for (uint32_t seed = 1; seed <= 200; seed++) {
        random_seed(&host, seed);
        pause_odds = 100 * seed;
        longest_pause_ms = seed % 2 ? 20 : 200;
        check_rate();
    }
}

TEST(turns_shorter_than_a_sample_are_enough)
{
    pause_odds = 0;
    steps_a_turn = 2000; /* 1 ms in each 100 */
    check_rate();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_quiet_host_needs_one_sample),
        cmocka_unit_test(pauses_anywhere_do_not_bend_the_rate),
        cmocka_unit_test(turns_shorter_than_a_sample_are_enough),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
