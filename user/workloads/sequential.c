/* A scan. Each page is used many times in a row and then left, so no policy can do much. */
#include <stdio.h>

#include "user/workloads/common/workload.h"

static struct parameter pages = {"PAGES", 256, 1, WORKLOAD_MAX_PAGES};
static struct parameter stride = {"STRIDE", 32, 1, PAGE_SIZE / sizeof(uint32_t)};

static const struct workload workload = {
    .name = "sequential",
    .summary = "Writes every STRIDEth word of an array from start to end, then reads them back.",
    .parameters = {&pages, &stride},
};

int main(UNUSED int argc, char **argv)
{
    workload_parse(&workload, argv + 1);
    volatile uint32_t *words = workload_map(pages.value);
    uint32_t count = pages.value * (PAGE_SIZE / sizeof *words), step = stride.value;

    for (uint32_t i = 0; i < count; i += step)
        words[i] = ~i;
    for (uint32_t i = 0; i < count; i += step)
        if (words[i] != ~i)
            workload_wrong_data(&words[i], ~i, words[i]);
    printf("sequential: %u pages written and read, data correct\n", pages.value);
    return 0;
}
