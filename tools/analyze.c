/*
 * What a file of reference words (lib/abi.h) says about locality, as one JSON object.
 * docs/analyze.md explains the keys. scripts/pagelab/analyze_tool.py is the only caller.
 *
 *   analyze WORDS STEPS WINDOW TLB [FRAMES...]      0 for what is not wanted
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "lib/scene.h"
#include "tools/distances.h"
#include "tools/working_set.h"

enum { WORDS = 1, STEPS, WINDOW, TLB, FIRST_SIZE };

#define EVERY_SIZE_UP_TO 16

static const uint32_t *references;
static uint32_t count, pages, writes;

static uint32_t histogram[REPLAY_MAX_PAGES + 1];
static uint32_t curve[REPLAY_MAX_PAGES + 1]; /* LRU's faults, by the number of frames */
static uint32_t enough = 1;                  /* frames with which only cold faults are left */

static bool map_references(const char *path)
{
    struct stat status;
    int file = open(path, O_RDONLY);
    if (file < 0 || fstat(file, &status) != 0)
        return false;
    references = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    struct scene scene;
    if (references == MAP_FAILED ||
        !scene_parse(&scene, references, (size_t)status.st_size / sizeof *references))
        return false;
    count = scene.count;
    pages = scene.pages;
    for (uint32_t i = 0; i < count; i++)
        writes += REFERENCE_WRITE(references[i]);
    return count > 0;
}

static const char *comma(bool first)
{
    return first ? "" : ",";
}

/* Fills the histogram, and prints the first `steps` distances on the way. */
static void measure_distances(uint32_t steps)
{
    if (steps)
        printf(",\"distances\":[");
    distances_start(pages);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t distance = distances_reference(REFERENCE_PAGE(references[i]));
        histogram[distance]++;
        enough = MAX(enough, distance);
        if (i < steps && distance == DISTANCE_INFINITE)
            printf("%snull", comma(i == 0));
        else if (i < steps)
            printf(",%u", distance);
    }
    if (steps)
        printf("]");
}

/* Each further frame turns the references at that distance into hits. */
static void derive_curve(void)
{
    curve[0] = count;
    for (uint32_t frames = 1; frames <= enough; frames++)
        curve[frames] = curve[frames - 1] - histogram[frames];
}

static uint32_t lru_faults(uint32_t frames)
{
    return curve[MIN(frames, enough)];
}

/* Where the curve lies farthest below the line between its ends; its end, if it never does. */
static uint32_t find_knee(void)
{
    int64_t fall = curve[1] - curve[enough], widest = 0;
    uint32_t knee = enough;
    for (uint32_t frames = 2; frames < enough; frames++) {
        int64_t gap = (int64_t)(curve[1] - curve[frames]) * (enough - 1) - fall * (frames - 1);
        if (gap > widest) {
            widest = gap;
            knee = frames;
        }
    }
    return knee;
}

static void print_curve(void)
{
    bool first = true;
    printf(",\"cold_faults\":%u,\"histogram\":{", histogram[DISTANCE_INFINITE]);
    for (uint32_t distance = 1; distance <= enough; distance++)
        if (histogram[distance]) {
            printf("%s\"%u\":%u", comma(first), distance, histogram[distance]);
            first = false;
        }
    printf("},\"knee\":%u,\"fault_curve\":[", find_knee());
    for (uint32_t frames = 1; frames <= enough; frames++)
        printf("%s%u", comma(frames == 1), curve[frames]);
    printf("]");
}

static void print_size(uint32_t frames, bool first)
{
    double rate = (double)lru_faults(frames) / count;
    printf("%s{\"frames\":%u,\"faults\":%u,\"fault_rate\":%.15g}", comma(first), frames,
           lru_faults(frames), rate);
}

/* Those asked for, or else a few that show the curve's shape. */
static void print_sizes(char **asked)
{
    uint32_t knee = find_knee();
    printf(",\"sizes\":[");
    for (char **size = asked; *size; size++)
        print_size((uint32_t)strtoul(*size, NULL, 10), size == asked);
    for (uint32_t frames = 1; !*asked && frames <= enough; frames++) {
        bool power_of_two = (frames & (frames - 1)) == 0;
        if (enough <= EVERY_SIZE_UP_TO || power_of_two || frames == knee || frames == enough)
            print_size(frames, frames == 1);
    }
    printf("]");
}

/* A fully associative TLB that replaces by LRU misses just when so many frames would fault. */
static void print_tlb(uint32_t entries)
{
    printf(",\"tlb_entries\":%u,\"tlb_misses\":%u", entries, lru_faults(entries));
}

static void print_working_set(uint32_t window)
{
    static struct working_set set;
    working_set_measure(references, count, window, &set);

    printf(",\"window\":%u,\"working_set_faults\":%u", window, set.faults);
    printf(",\"working_set\":{\"mean\":%.15g,\"peak\":%u,\"stride\":%u,\"sizes\":[", set.mean,
           set.peak, set.stride);
    for (uint32_t i = 0; i < set.stretch_count; i++)
        printf("%s{\"least\":%u,\"mean\":%.15g,\"most\":%u}", comma(i == 0), set.stretches[i].least,
               set.stretches[i].mean, set.stretches[i].most);
    printf("]}");
}

int main(int argc, char **argv)
{
    if (argc < FIRST_SIZE || !map_references(argv[WORDS])) {
        fprintf(stderr, "no references; this program is run by ./pagelab analyze\n");
        return EXIT_FAILURE;
    }
    uint32_t window = (uint32_t)strtoul(argv[WINDOW], NULL, 10);
    uint32_t tlb = (uint32_t)strtoul(argv[TLB], NULL, 10);

    printf("{\"references\":%u,\"pages\":%u,\"writes\":%u", count, pages, writes);
    measure_distances((uint32_t)strtoul(argv[STEPS], NULL, 10));
    derive_curve();
    print_curve();
    print_sizes(argv + FIRST_SIZE);
    if (tlb)
        print_tlb(tlb);
    if (window)
        print_working_set(window);
    printf("}\n");
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
