/* A working set that moves. Faults come in bursts, and LFU clings to the pages of past phases. */
#include "user/workloads/common/workload.h"

static struct parameter pages = {"PAGES", 32, 1, 2000};
static struct parameter phases = {"PHASES", 6, 1, 100};
static struct parameter touches = {"TOUCHES", 600, 1, WORKLOAD_MAX_COUNT};
static struct parameter work_us = {"WORK_US", 0, 0, WORKLOAD_MAX_WORK_US};
static struct parameter seed = {"SEED", 1, 0, UINT32_MAX};

static const struct workload workload = {
    .name = "phases",
    .summary = "Each phase makes TOUCHES random touches of PAGES new pages. One in 4 writes.",
    .parameters = {&pages, &phases, &touches, &work_us, &seed},
};

int main(UNUSED int argc, char **argv)
{
    struct random random;

    workload_parse(&workload, argv + 1);
    workload_create_pages(pages.value * phases.value);
    random_seed(&random, seed.value);
    for (uint32_t phase = 0; phase < phases.value; phase++) {
        for (uint32_t i = 0; i < touches.value; i++) {
            workload_touch(phase * pages.value + random_below(&random, pages.value), i % 4 == 0);
            if (work_us.value)
                workload_compute(work_us.value);
        }
    }
    return workload_finish();
}
