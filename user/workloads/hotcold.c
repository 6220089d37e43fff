/* The 80/20 rule. A policy does well if it learns which pages are hot and keeps them. */
#include "user/workloads/common/workload.h"

static struct parameter pages = {"PAGES", 200, 2, WORKLOAD_MAX_PAGES};
static struct parameter touches = {"TOUCHES", 3000, 1, WORKLOAD_MAX_COUNT};
static struct parameter hot_percent = {"HOT_PERCENT", 20, 1, 50};
static struct parameter seed = {"SEED", 1, 0, UINT32_MAX};

static const struct workload workload = {
    .name = "hotcold",
    .summary = "HOT_PERCENT of the pages get all but HOT_PERCENT of the touches. One in 4 writes.",
    .parameters = {&pages, &touches, &hot_percent, &seed},
};

int main(UNUSED int argc, char **argv)
{
    struct random random;

    workload_parse(&workload, argv + 1);
    workload_create_pages(pages.value);
    random_seed(&random, seed.value);

    uint32_t hot = MAX(pages.value * hot_percent.value / 100, 1), cold = pages.value - hot;
    for (uint32_t i = 0; i < touches.value; i++) {
        bool to_cold = random_below(&random, 100) < hot_percent.value;
        uint32_t page = to_cold ? hot + random_below(&random, cold) : random_below(&random, hot);
        workload_touch(page, i % 4 == 0);
    }
    return workload_finish();
}
