/* No locality. The past says nothing about the future, so only opt does better than the others. */
#include "user/workloads/common/workload.h"

static struct parameter pages = {"PAGES", 128, 1, WORKLOAD_MAX_PAGES};
static struct parameter touches = {"TOUCHES", 3000, 1, WORKLOAD_MAX_COUNT};
static struct parameter write_percent = {"WRITE_PERCENT", 30, 0, 100};
static struct parameter seed = {"SEED", 1, 0, UINT32_MAX};

static const struct workload workload = {
    .name = "random",
    .summary = "Touches pages at random, each as likely as any other.",
    .parameters = {&pages, &touches, &write_percent, &seed},
};

int main(UNUSED int argc, char **argv)
{
    struct random random;

    workload_parse(&workload, argv + 1);
    workload_create_pages(pages.value);
    random_seed(&random, seed.value);
    for (uint32_t i = 0; i < touches.value; i++) {
        uint32_t page = random_below(&random, pages.value);
        workload_touch(page, random_below(&random, 100) < write_percent.value);
    }
    return workload_finish();
}
