/* A cycle a little larger than memory. LRU and FIFO always evict the page that is needed soonest.
 */
#include "user/workloads/common/workload.h"

static struct parameter pages = {"PAGES", 72, 1, WORKLOAD_MAX_PAGES};
static struct parameter rounds = {"ROUNDS", 50, 1, WORKLOAD_MAX_COUNT};

static const struct workload workload = {
    .name = "loop",
    .summary = "Touches the pages in order, again and again. Only the first round writes.",
    .parameters = {&pages, &rounds},
};

int main(UNUSED int argc, char **argv)
{
    workload_parse(&workload, argv + 1);
    workload_create_pages(pages.value);
    for (uint32_t round = 0; round < rounds.value; round++)
        for (uint32_t page = 0; page < pages.value; page++)
            workload_touch(page, round == 0);
    return workload_finish();
}
