/* Several MiB through a few frames, by processes that compete for them. */
#include "tests/guest/common/pages.h"

#define WORKERS 4
#define SHARE   256 /* pages: 1 MiB each */

static void run_workers(void (*work)(char *pages, uint32_t worker), char *pages)
{
    pid_t workers[WORKERS];

    for (uint32_t i = 0; i < WORKERS; i++)
        workers[i] = CHILD(work(pages, i));
    for (uint32_t i = 0; i < WORKERS; i++)
        CHECK_PASSES(workers[i]);
}

static void rewrite_private_copy(char *pages, uint32_t worker)
{
    uint32_t seed = (worker + 1) * SHARE;

    for (uint32_t i = 0; i < SHARE; i++) {
        uint32_t page = i * (2 * worker + 1) % SHARE; /* an odd stride reaches every page */
        CHECK_PAGES(pages + PAGES(page), 1, page);
        fill_pages(pages + PAGES(page), 1, seed + page);
    }
    CHECK_PAGES(pages, SHARE, seed);
}

TEST(private_copies)
{
    char *pages = map_anonymous(SHARE, MAP_PRIVATE);

    fill_pages(pages, SHARE, 0);
    run_workers(rewrite_private_copy, pages);
    CHECK_PAGES(pages, SHARE, 0);
    if (on_pagelab())
        CHECK(read_stats().system.swap_ins >= WORKERS * (SHARE - read_stats().frames));
}

static void fill_every_fourth(char *pages, uint32_t worker)
{
    for (uint32_t page = worker; page < 2 * SHARE; page += WORKERS)
        fill_pages(pages + PAGES(page), 1, page);
}

TEST(one_shared_file)
{
    int fd = create_file(0, 0);

    OK(ftruncate(fd, PAGES(2 * SHARE)));
    run_workers(fill_every_fourth, map_file(fd, 0, 2 * SHARE, MAP_SHARED));
    CHECK_FILE(fd, 0, 2 * SHARE, 0);
}

#define COUNTERS 48
#define ROUNDS   5

static void count_on_every_page(char *pages, uint32_t worker)
{
    for (uint32_t i = 0; i < ROUNDS * COUNTERS; i++) {
        __atomic_add_fetch((int *)(pages + PAGES(i % COUNTERS)), 1, __ATOMIC_SEQ_CST);
        if (i % 7 == worker)
            sched_yield();
    }
}

/* With latency, all the workers want the same page while it is on its way in or out. */
TEST(no_update_of_a_shared_page_is_lost)
{
    char *pages = map_anonymous(COUNTERS, MAP_SHARED);

    run_workers(count_on_every_page, pages);
    for (int i = 0; i < COUNTERS; i++)
        CHECK_EQUAL(*(int *)(pages + PAGES(i)), WORKERS * ROUNDS);
}

/* The code, the source and the target of one MOVSL each lie across two pages. */
static void move_across_six_pages(char *pages, uint32_t worker)
{
    static const uint8_t movsl_then_return[] = {0x3e, 0xa5, 0xc3}; /* with a DS prefix */
    char *code = pages + PAGES(1) - 1;

    memcpy(code, movsl_then_return, sizeof movsl_then_return);
    OK(mprotect(pages, PAGES(2), PROT_READ | PROT_EXEC));
    for (uint32_t value = worker + 1; value < 40; value += WORKERS) {
        char *source = pages + PAGES(3) - 2, *target = pages + PAGES(5) - 2;
        memset(source, (int)value, 4);
        OK(madvise(pages, PAGES(6), MADV_PAGEOUT));
        __asm__ volatile("call *%2" : "+S"(source), "+D"(target) : "r"(code) : "memory");
        CHECK_BYTES(target - 4, 4, (char)value);
    }
}

TEST(instructions_that_need_six_pages_all_finish)
{
    run_workers(move_across_six_pages, map_anonymous(6, MAP_PRIVATE));
}

static void page_for_ever(char *pages)
{
    for (uint32_t i = 0;; i++)
        BYTE_AT(pages + PAGES(i % COUNTERS)) = BYTE_AT(pages + PAGES(i % COUNTERS));
}

/* With latency the victims die waiting for the disk, for pages that the parent shares. */
TEST(a_process_is_killed_while_it_pages)
{
    char *pages = map_anonymous(COUNTERS, MAP_SHARED);

    fill_pages(pages, COUNTERS, 1);
    for (unsigned round = 0; round < 6; round++) {
        pid_t victims[] = {CHILD(page_for_ever(pages)), CHILD(page_for_ever(pages))};
        usleep(5000 + round * 3100);
        for (size_t i = 0; i < COUNT_OF(victims); i++) {
            OK(kill(victims[i], SIGKILL));
            CHECK_EQUAL(outcome_of(victims[i]), -SIGKILL);
        }
    }
    CHECK_PAGES(pages, COUNTERS, 1);
}

/* Writing all its pages would take four seconds. */
NAMED_TEST(a_process_is_killed_while_it_pages_out)
{
    const size_t count = 200;
    char *started = map_anonymous(1, MAP_SHARED), *pages = map_anonymous(count, MAP_PRIVATE);
    pid_t child = CHILD(fill_pages(pages, count, 1); *started = 1;
                        madvise(pages, PAGES(count), MADV_PAGEOUT));

    wait_until_set(started);
    usleep(50000);
    OK(kill(child, SIGKILL));
    CHECK_EQUAL(outcome_of(child), -SIGKILL);
    CHECK_RANGE(read_stats().system.writebacks, 1, 10);
}
