/* A fixed working set and steady work. Run copies until their sets no longer fit, with latency. */
#include "user/workloads/common/workload.h"

static struct parameter pages = {"PAGES", 40, 1, WORKLOAD_MAX_PAGES};
static struct parameter work_us = {"WORK_US", 500, 0, WORKLOAD_MAX_WORK_US};
static struct parameter touches = {"TOUCHES", 2500, 1, WORKLOAD_MAX_COUNT};

static const struct workload workload = {
    .name = "thrash",
    .summary = "Writes to a random page, computes for WORK_US microseconds, and repeats.",
    .parameters = {&pages, &work_us, &touches},
};

int main(UNUSED int argc, char **argv)
{
    struct random random;

    workload_parse(&workload, argv + 1);
    workload_create_pages(pages.value);
    random_seed(&random, 1);
    for (uint32_t i = 0; i < touches.value; i++) {
        workload_touch(random_below(&random, pages.value), true);
        workload_compute(work_us.value);
    }
    return workload_finish();
}
