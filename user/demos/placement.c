/*
 * Contiguous allocation: one sequence of requests under each placement algorithm, on the code that
 * runs the kernel's own heap. This file reads the exercise and prints; placement/trial.c runs it.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "user/demos/common/demo.h"
#include "user/demos/placement/trial.h"

#define DEFAULT_MEMORY 4096
#define MAP_WIDTH      64
#define MOST_LISTED    40 /* steps, or holes in a map */

static const struct workload demo = {
    .name = "placement",
    .required = "[holes=N,N,... | memory=N] [SIZE | free=I | pin=I]... [random=COUNT [seed=N]]",
    .summary = "Places requests by first-, next-, best- and worst-fit and buddy, then compacts.\n"
               "free=I frees the Ith request; pin=I keeps compaction from moving it. For example:\n"
               "  placement holes=100,500,200,300,600 212 417 112 426\n"
               "  placement memory=1024 100 240 64 256 free=2 free=1 75",
};

static const char *const names[PLACEMENTS] = {"first-fit", "next-fit", "best-fit", "worst-fit",
                                              "buddy"};
static struct exercise exercise;
static struct trial trials[PLACEMENTS];
static unsigned trial_count;

/* Reads a number that ends the word, or a comma-separated list's item if `rest` is given. */
static uint32_t read_number(const char *text, uint32_t highest, char **rest)
{
    char *end;
    unsigned long long value = strtoull(text, &end, 10);

    if (!isdigit(*text) || (*end && !(rest && *end == ',')) || value < 1 || value > highest)
        workload_refuse(&demo, "expected a number from 1 to %u, not '%s'", highest, text);
    if (rest)
        *rest = end;
    return (uint32_t)value;
}

static void add_request(uint32_t units)
{
    if (exercise.request_count == MAX_REQUESTS)
        workload_refuse(&demo, "more than %u requests", MAX_REQUESTS);
    exercise.steps[exercise.step_count++] = (struct step){exercise.request_count, false};
    exercise.requests[exercise.request_count++] = (struct request){.units = units};
}

static void add_free(uint32_t request)
{
    exercise.requests[request].freed = true;
    exercise.steps[exercise.step_count++] = (struct step){request, true};
}

static uint32_t read_request(const char *text)
{
    uint32_t request = read_number(text, MAX_REQUESTS, NULL) - 1;

    if (request >= exercise.request_count || exercise.requests[request].freed)
        workload_refuse(&demo, "request %s has not been made yet, or is already free", text);
    return request;
}

static void read_holes(char *text)
{
    do {
        if (exercise.hole_count == MAX_HOLES)
            workload_refuse(&demo, "more than %u holes", MAX_HOLES);
        uint32_t units = read_number(text, MAX_UNITS, &text);
        exercise.memory += units + (exercise.hole_count > 0);
        exercise.holes[exercise.hole_count++] = units;
    } while (*text++);
    if (exercise.memory > MAX_UNITS + MAX_HOLES)
        workload_refuse(&demo, "the holes add up to more than %u; use a larger unit", MAX_UNITS);
}

/* Requests of up to a sixteenth of memory, with random frees that keep it about 85% full. */
static void generate(uint32_t count, uint32_t seed)
{
    static uint32_t live[MAX_REQUESTS];
    uint32_t live_count = 0, live_units = 0;
    struct random random;

    random_seed(&random, seed);
    while (count-- > 0) {
        uint32_t units = 1 + random_below(&random, MAX(exercise.memory / 16, 1));
        while (live_count > 0 && live_units + units > exercise.memory * 85 / 100) {
            uint32_t *chosen = &live[random_below(&random, live_count)];
            add_free(*chosen);
            live_units -= exercise.requests[*chosen].units;
            *chosen = live[--live_count];
        }
        add_request(units);
        live[live_count++] = exercise.request_count - 1;
        live_units += units;
    }
}

static char *value_of(char *word, const char *key)
{
    return strncmp(word, key, strlen(key)) == 0 ? word + strlen(key) : NULL;
}

static void read_exercise(char **words)
{
    uint32_t generated = 0, seed = 1;

    exercise.memory = exercise.hole_count = exercise.request_count = exercise.step_count = 0;
    for (char *value; *words; words++) {
        if (strcmp(*words, "--help") == 0)
            workload_parse(&demo, words);
        else if (exercise.memory && (value_of(*words, "holes=") || value_of(*words, "memory=")))
            workload_refuse(&demo, "give holes= or memory=, and only once");
        else if ((value = value_of(*words, "holes=")))
            read_holes(value);
        else if ((value = value_of(*words, "memory=")))
            exercise.memory = read_number(value, MAX_UNITS, NULL);
        else if ((value = value_of(*words, "free=")))
            add_free(read_request(value));
        else if ((value = value_of(*words, "pin=")))
            exercise.requests[read_request(value)].pinned = true;
        else if ((value = value_of(*words, "random=")))
            generated = read_number(value, MAX_REQUESTS, NULL);
        else if ((value = value_of(*words, "seed=")))
            seed = read_number(value, UINT32_MAX, NULL);
        else
            add_request(read_number(*words, MAX_UNITS, NULL));
    }
    if (!exercise.memory)
        exercise.memory = DEFAULT_MEMORY;
    generate(generated, seed);
    if (!exercise.request_count)
        workload_refuse(&demo, "no requests: give sizes, or random=COUNT");
}

static void print_heading(const char *title)
{
    printf("\n%-24s", title);
    for (unsigned i = 0; i < trial_count; i++)
        printf(" %10s", names[i]);
    printf("\n");
}

/* A row with one number for each trial. `value` is an expression in `trial`. */
#define PRINT_ROW(title, value)                                                                    \
    do {                                                                                           \
        printf("%-24s", title);                                                                    \
        for (struct trial *trial = trials; trial < trials + trial_count; trial++)                  \
            printf(" %10u", value);                                                                \
        printf("\n");                                                                              \
    } while (0)

static void print_steps(void)
{
    print_heading(exercise.hole_count ? "cut from a hole of" : "placed at");
    for (uint32_t i = 0; i < exercise.step_count; i++) {
        uint32_t request = exercise.steps[i].request;
        if (exercise.steps[i].frees) {
            printf("free %u\n", request + 1);
            continue;
        }
        printf("request %2u: %-12u", request + 1, exercise.requests[request].units);
        for (unsigned j = 0; j < trial_count; j++) {
            const struct outcome *outcome = &trials[j].outcomes[request];
            if (outcome->start == HEAP_NO_ROOM)
                printf(" %10s", "no room");
            else
                printf(" %10u", exercise.hole_count ? outcome->hole : outcome->start);
        }
        printf("\n");
    }
}

/* Each character shows the unit in the middle of its share of memory. */
static void print_map(const char *name, const struct heap *heap)
{
    struct heap_extent extent = {0};
    char map[MAP_WIDTH + 1] = "";
    unsigned listed = 0;

    for (uint32_t i = 0; i < MAP_WIDTH; i++) {
        while (extent.start + extent.units <= (2 * i + 1) * exercise.memory / (2 * MAP_WIDTH))
            heap_walk(heap, &extent);
        map[i] = extent.hole ? '.' : '#';
    }
    printf("%-10s |%s|\n%-10s holes:", name, map, "");
    for (extent = (struct heap_extent){0}; heap_walk(heap, &extent);)
        if (extent.hole && ++listed <= MOST_LISTED)
            printf(" %u", extent.units);
    printf("%s\n", listed > MOST_LISTED ? " ..." : listed ? "" : " none");
}

/* The share of free memory that the largest possible request cannot use. */
static uint32_t external_percent(struct usage usage)
{
    return usage.free ? ((usage.free - usage.largest_hole) * 100 + usage.free / 2) / usage.free : 0;
}

static void print_summary(void)
{
    uint32_t moved[PLACEMENTS];

    print_heading("at the end");
    PRINT_ROW("requests refused", trial->failed);
    PRINT_ROW("search steps", trial->search_steps);
    PRINT_ROW("free units", trial_usage(trial).free);
    PRINT_ROW("largest hole", trial_usage(trial).largest_hole);
    PRINT_ROW("external fragmentation %", external_percent(trial_usage(trial)));
    PRINT_ROW("internal fragmentation", trial_usage(trial).used - trial->asked);

    for (unsigned i = 0; i < trial_count; i++)
        moved[i] = trial_compact(&trials[i]);
    print_heading("after compaction");
    PRINT_ROW("units moved", moved[trial - trials]);
    PRINT_ROW("bytes moved (16 a unit)", moved[trial - trials] * (uint32_t)HEAP_UNIT);
    PRINT_ROW("largest hole", trial_usage(trial).largest_hole);
    PRINT_ROW("refused ones now placed", trial_retry(trial));
    if (trial_count > BUDDY)
        printf("A buddy block must stay aligned to its size, so none slides.\n");
}

static void solve(char **words)
{
    read_exercise(words);
    trial_count = exercise.hole_count ? BUDDY : PLACEMENTS; /* buddy makes its own holes */
    for (unsigned i = 0; i < trial_count; i++)
        trial_run(&trials[i], &exercise, i);

    printf("%u requests in a memory of %u units", exercise.request_count, exercise.memory);
    printf(exercise.hole_count > 1 ? ", with a block of 1 between the holes.\n" : ".\n");
    if (exercise.step_count <= MOST_LISTED)
        print_steps();
    printf("\n");
    for (unsigned i = 0; i < trial_count; i++)
        print_map(names[i], trials[i].heap);
    print_summary();

    for (unsigned i = 0; i < trial_count; i++)
        trial_finish(&trials[i]);
    printf("\nEvery block kept its contents, and the holes coalesced again: correct.\n");
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        solve(argv + 1);
        return 0;
    }
    printf("== placement holes=100,500,200,300,600 212 417 112 426\n");
    solve((char *[]){"holes=100,500,200,300,600", "212", "417", "112", "426", NULL});
    demo_require(trials[FIRST_FIT].failed == 1 && trials[BEST_FIT].failed == 0 &&
                     trials[WORST_FIT].failed == 1,
                 "this is not the textbook's answer");
    printf("\n== placement random=500\n");
    solve((char *[]){"random=500", NULL});
    return 0;
}
