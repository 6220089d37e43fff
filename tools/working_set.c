#include "tools/working_set.h"

#include "lib/abi.h"

static uint32_t in_window[REPLAY_MAX_PAGES]; /* how often each page is there */

void working_set_measure(const uint32_t *references, uint32_t count, uint32_t window,
                         struct working_set *result)
{
    uint32_t size = 0;
    uint64_t total = 0;

    *result = (struct working_set){.stride = (count + STRETCHES_MAX - 1) / STRETCHES_MAX};
    for (uint32_t start = 0; start < count; start += result->stride) {
        struct stretch stretch = {.least = UINT32_MAX};
        uint32_t end = MIN(start + result->stride, count);
        uint64_t sum = 0;

        for (uint32_t now = start; now < end; now++) {
            /* The new reference enters first: a page `window` references back is still a hit. */
            if (in_window[REFERENCE_PAGE(references[now])]++ == 0) {
                result->faults++;
                size++;
            }
            if (now >= window && --in_window[REFERENCE_PAGE(references[now - window])] == 0)
                size--;
            stretch.least = MIN(stretch.least, size);
            stretch.most = MAX(stretch.most, size);
            sum += size;
        }
        stretch.mean = (double)sum / (end - start);
        result->stretches[result->stretch_count++] = stretch;
        result->peak = MAX(result->peak, stretch.most);
        total += sum;
    }
    result->mean = (double)total / count;
}
