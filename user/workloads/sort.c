/* Quicksort. It scans a part from both ends, and once a part fits in memory the faults stop. */
#include <stdio.h>

#include "user/workloads/common/workload.h"

static struct parameter keys = {"KEYS", 1024, 1, 10000000};
static struct parameter spacing = {"SPACING", 128, 1, PAGE_SIZE / sizeof(uint32_t)};
static struct parameter seed = {"SEED", 1, 0, UINT32_MAX};

static const struct workload workload = {
    .name = "sort",
    .summary = "Sorts random keys that lie SPACING words apart, as they would in large records.",
    .parameters = {&keys, &spacing, &seed},
};

static void quicksort(uint32_t *first, uint32_t *last, int step)
{
    while (first < last) {
        uint32_t pivot = *first, *low = first, *high = last;
        for (;; low += step, high -= step) {
            while (*low < pivot)
                low += step;
            while (*high > pivot)
                high -= step;
            if (low >= high)
                break;
            uint32_t key = *low;
            *low = *high;
            *high = key;
        }
        quicksort(first, high, step);
        first = high + step;
    }
}

/* Summed over the keys, this changes if one is lost or doubled, but not when they move. */
static uint32_t fingerprint(uint32_t key)
{
    return key * (key >> 15 | 1);
}

int main(UNUSED int argc, char **argv)
{
    struct random random;
    uint32_t before = 0, after = 0, previous = 0;

    workload_parse(&workload, argv + 1);
    uint32_t step = spacing.value;
    uint64_t bytes = (uint64_t)keys.value * step * sizeof(uint32_t);
    uint32_t pages = (uint32_t)((bytes + PAGE_SIZE - 1) / PAGE_SIZE);
    if (pages > WORKLOAD_MAX_PAGES)
        workload_refuse(&workload, "that takes %u pages; the most is %u", pages,
                        WORKLOAD_MAX_PAGES);
    uint32_t *first = workload_map(pages), *last = first + (keys.value - 1) * step;

    random_seed(&random, seed.value);
    for (uint32_t *key = first; key <= last; key += step) {
        *key = random_next(&random);
        before += fingerprint(*key);
    }
    quicksort(first, last, (int)step);
    for (uint32_t *key = first; key <= last; key += step) {
        if (*key < previous)
            workload_wrong_data(key, previous, *key);
        previous = *key;
        after += fingerprint(*key);
    }
    if (after != before)
        workload_wrong_data(first, before, after);
    printf("sort: %u keys in %u pages, data correct\n", keys.value, pages);
    return 0;
}
