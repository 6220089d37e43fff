/* A bad neighbour: it dirties page after page and never pauses. */
#include "user/workloads/common/workload.h"

static struct parameter pages = {"PAGES", 256, 1, WORKLOAD_MAX_PAGES};
static struct parameter rounds = {"ROUNDS", 24, 1, WORKLOAD_MAX_COUNT};

static const struct workload workload = {
    .name = "hog",
    .summary = "Writes to every page in turn, as fast as it can. Run it beside interactive.",
    .parameters = {&pages, &rounds},
};

int main(UNUSED int argc, char **argv)
{
    workload_parse(&workload, argv + 1);
    workload_create_pages(pages.value);
    for (uint32_t round = 0; round < rounds.value; round++)
        for (uint32_t page = 0; page < pages.value; page++)
            workload_touch(page, true);
    return workload_finish();
}
