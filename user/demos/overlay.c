/*
 * Before paging, a program too large for memory was cut by hand into overlays: parts that are
 * never needed together, linked for the same addresses, and read over each other by a driver.
 *
 *     the image:  | directory | pass 0 | pass 1 |         memory:  | driver | pass 0 or 1 |
 *
 * This runs one program (overlay/passes.c) that way, and then by mapping the image and leaving the
 * rest to the kernel. The driver must load all of a pass; paging loads what is used, unasked.
 */
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "user/demos/common/demo.h"
#include "user/demos/overlay/passes.h"

DEMO_EMBED(image, "build/user/demos/overlay/passes.bin");

static struct parameter rounds = {"ROUNDS", 4, 1, 1000};

static const struct workload demo = {
    .name = "overlay",
    .summary = "Runs a two-pass program with overlays and with demand paging; compares the loads.",
    .parameters = {&rounds},
};

static int image_file;
static struct directory directory;

static int loaded_pass;
static uint32_t overlay_loads;

/* The whole overlay driver. Every call into a pass has to go through it. */
static routine *find_by_overlay(int pass, int number)
{
    if (loaded_pass != pass) {
        demo_require(lseek(image_file, (off_t)directory.passes[pass].offset, SEEK_SET) >= 0 &&
                         read(image_file, directory.area, PASS_SIZE) == PASS_SIZE,
                     "reading an overlay");
        loaded_pass = pass;
        overlay_loads++;
    }
    return directory.passes[pass].routines[number];
}

static char *mapped_image;

/* With paging each pass has addresses of its own, and nothing needs doing before a call. */
static routine *find_by_paging(int pass, int number)
{
    ptrdiff_t offset = (char *)directory.passes[pass].routines[number] - directory.area;

    return (routine *)(mapped_image + directory.passes[pass].offset + offset);
}

/* Each round runs both passes, and in each pass every `stride`th routine. */
static void run(routine *(*find)(int pass, int number), int stride)
{
    uint32_t value = 1, expected = 1;

    for (uint32_t round = 0; round < rounds.value; round++)
        for (int pass = 0; pass < PASSES; pass++)
            for (int number = 0; number < ROUTINES; number += stride) {
                value = find(pass, number)(value);
                expected = routine_result((uint32_t)pass, (uint32_t)number, expected);
            }
    demo_require(value == expected, "the passes computed a wrong result");
}

/* These two return how many loads it took. */
static uint32_t run_with_overlays(int stride)
{
    /* Locked, so that this way really does without paging. */
    void *area = mmap(directory.area, PASS_SIZE, PROT_READ | PROT_WRITE | PROT_EXEC,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE | MAP_LOCKED, -1, 0);

    demo_require(area == directory.area, "locking the overlay area (see the setting lock_limit)");
    loaded_pass = -1;
    overlay_loads = 0;
    run(find_by_overlay, stride);
    munmap(area, PASS_SIZE);
    return overlay_loads;
}

static uint32_t run_with_paging(int stride)
{
    size_t size = (size_t)(image_end - image);
    int fresh_file = demo_make_file(image, image_end); /* so that no page is still in memory */

    mapped_image = mmap(NULL, size, PROT_READ | PROT_EXEC, MAP_PRIVATE, fresh_file, 0);
    demo_require(mapped_image != MAP_FAILED, "mapping the image");
    uint32_t before = demo_stats().regions[REGION_FILE].faults;
    run(find_by_paging, stride);
    uint32_t faults = demo_stats().regions[REGION_FILE].faults - before;
    munmap(mapped_image, size);
    close(fresh_file);
    return faults;
}

int main(int argc UNUSED, char **argv)
{
    static const int strides[] = {1, 2, 8};

    workload_parse(&demo, argv + 1);
    image_file = demo_make_file(image, image_end);
    demo_require(lseek(image_file, 0, SEEK_SET) == 0 &&
                     read(image_file, &directory, sizeof directory) == sizeof directory,
                 "reading the directory");

    printf("A program of %u KiB in %u passes, run %u times.\n", PASSES * PASS_SIZE / KIB, PASSES,
           rounds.value);
    printf("The overlays share an area of %u KiB. Paging has a pool of %u KiB.\n\n",
           PASS_SIZE / KIB, demo_stats().frames * (PAGE_SIZE / KIB));
    printf("%13s %21s %21s\n", "", "overlays", "demand paging");
    printf("%13s %8s %12s %8s %12s\n", "routines used", "loads", "bytes", "faults", "bytes");
    for (size_t i = 0; i < COUNT_OF(strides); i++) {
        uint32_t loads = run_with_overlays(strides[i]), faults = run_with_paging(strides[i]);
        printf("%7d of %d %8u %12u %8u %12u\n", PASSES * ROUTINES / strides[i], PASSES * ROUTINES,
               loads, loads * PASS_SIZE, faults, faults * PAGE_SIZE);
    }
    printf("\nOverlays load whole passes, in few reads. Paging loads only what is used.\n"
           "Both gave the correct result.\n");
    return 0;
}
