/* Like an editor between keystrokes. While it sleeps its pages look unused, and others take them.
 */
#include <pagelab.h>
#include <stdio.h>
#include <unistd.h>

#include "user/workloads/common/workload.h"

#define DIGITS 7

static struct parameter pages = {"PAGES", 8, 1, WORKLOAD_MAX_PAGES};
static struct parameter bursts = {"BURSTS", 20, 1, WORKLOAD_MAX_COUNT};
static struct parameter sleep_ms = {"SLEEP_MS", 40, 0, 1000000};

static const struct workload workload = {
    .name = "interactive",
    .summary = "Writes to each of a few pages, sleeps, and repeats. Then it prints its faults.",
    .parameters = {&pages, &bursts, &sleep_ms},
};

/* printf would take more instructions for more digits, and opt's second run would then differ. */
static void print_faults(uint32_t faults)
{
    static const char symbols[] = "0123456789 ";
    char text[DIGITS + 1] = "";

    for (int i = DIGITS - 1; i >= 0; i--, faults /= 10) {
        volatile uint32_t blank = faults == 0; /* volatile: arithmetic, not a branch */
        text[i] = symbols[faults % 10 + 10 * blank * (i < DIGITS - 1)];
    }
    printf("interactive: %s faults in %u bursts\n", text, bursts.value);
}

int main(UNUSED int argc, char **argv)
{
    struct pagelab_stats stats;

    workload_parse(&workload, argv + 1);
    workload_create_pages(pages.value);
    for (uint32_t burst = 0; burst < bursts.value; burst++) {
        for (uint32_t page = 0; page < pages.value; page++)
            workload_touch(page, true);
        usleep(sleep_ms.value * 1000);
    }
    if (pagelab_stats(&stats) == 0)
        print_faults(stats.self.faults);
    return workload_finish();
}
