/*
 * Using up each resource. A call fails or the glutton is killed; the others keep their data.
 * Never run this on Linux. Every test is named in the manifest, with its settings.
 */
#include "tests/guest/common/pages.h"

#define KEPT          24 /* pages of the bystander */
#define MAX_PROCESSES 128
#define MAX_FILES     32

/* Runs `glutton` in a child while this process has data at stake, and yields its outcome. */
static int outcome_beside(void (*glutton)(void))
{
    if (!on_pagelab())
        check_fail(HERE, "this test would harm Linux");
    char *go = map_anonymous(1, MAP_SHARED), *kept = map_anonymous(KEPT, MAP_PRIVATE);
    pid_t child = CHILD(wait_until_set(go); glutton());

    fill_pages(kept, KEPT, 1);
    *go = 1;
    int outcome = outcome_of(child);
    CHECK_PAGES(kept, KEPT, 1);
    sleep(1); /* for any orphans to go */
    IN_CHILD(fill_pages(kept, KEPT, 100));
    OK(munmap(kept, PAGES(KEPT)));
    return outcome;
}

static void dirty_more_than_fits(int flags)
{
    struct pagelab_stats stats = read_stats();
    size_t count = stats.slots + stats.frames + 1;
    char *pages = map_anonymous(count, flags);

    for (size_t i = 0; i < count; i++)
        BYTE_AT(pages + PAGES(i)) = 1;
}

static void fill_swap_privately(void)
{
    dirty_more_than_fits(MAP_PRIVATE);
}

static void fill_swap_shared(void)
{
    dirty_more_than_fits(MAP_SHARED);
}

static void fill_swap_in_a_call(void)
{
    size_t count = read_stats().slots + read_stats().frames + 1;
    int fd = create_file(0, 0);

    OK(ftruncate(fd, (off_t)PAGES(count)));
    read(fd, map_anonymous(count, MAP_PRIVATE), PAGES(count));
}

NAMED_TEST(swap_full)
{
    CHECK_EQUAL(outcome_beside(fill_swap_privately), -SIGKILL);
    CHECK_EQUAL(outcome_beside(fill_swap_shared), -SIGKILL);
    CHECK_EQUAL(outcome_beside(fill_swap_in_a_call), -SIGKILL);
}

static void hold_most_of_swap(char *ready)
{
    size_t count = read_stats().slots * 3 / 4;

    fill_pages(map_anonymous(count, MAP_PRIVATE), count, 1);
    *ready = 1;
    sleep(1000);
}

/* The process that takes the last slot is not the one to blame. */
NAMED_TEST(the_largest_process_is_killed)
{
    char *ready = map_anonymous(1, MAP_SHARED);
    size_t count = read_stats().slots / 4 + 2 * read_stats().frames;
    pid_t largest = CHILD(hold_most_of_swap(ready));

    wait_until_set(ready);
    char *pages = map_anonymous(count, MAP_PRIVATE);
    fill_pages(pages, count, 1000);
    CHECK_EQUAL(outcome_of(largest), -SIGKILL);
    CHECK_PAGES(pages, count, 1000);
}

static void use_all_that_is_granted(void)
{
    size_t granted = 0;

    for (char *pages; (pages = mmap(NULL, PAGES(8), READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
                                    0)) != MAP_FAILED;
         granted += 8)
        fill_pages(pages, 8, granted);
    CHECK_EQUAL(errno, ENOMEM);
    CHECK_ERROR(sbrk(PAGES(8)), ENOMEM);
    CHECK_ERROR(fork(), ENOMEM);
    CHECK_RANGE(granted, read_stats().slots / 4, read_stats().slots + read_stats().frames);
}

/* With swap_reserve=on. */
NAMED_TEST(reserved_swap_fails_the_call_instead)
{
    CHECK_EQUAL(outcome_beside(use_all_that_is_granted), 0);
}

static void fill_process_table(void)
{
    pid_t children[MAX_PROCESSES];
    int count = 0;

    for (; (children[count] = fork()) > 0; count++)
        CHECK(count + 1 < MAX_PROCESSES);
    if (children[count] == 0)
        exit((int)sleep(1000));
    CHECK_EQUAL(errno, EAGAIN);
    CHECK_RANGE(count, MAX_PROCESSES - 8, MAX_PROCESSES);
    while (count--) {
        OK(kill(children[count], SIGKILL));
        CHECK_EQUAL(outcome_of(children[count]), -SIGKILL);
    }
}

/* Everyone forks, until many forks have been refused. */
static void explode(void)
{
    int *refusals = (int *)map_anonymous(1, MAP_SHARED);

    while (*(volatile int *)refusals < 200) {
        if (fork() < 0) {
            CHECK(errno == EAGAIN || errno == ENOMEM);
            __atomic_add_fetch(refusals, 1, __ATOMIC_SEQ_CST);
        }
    }
    for (int status; wait(&status) > 0;)
        CHECK_EQUAL(status, 0);
}

NAMED_TEST(fork_bomb)
{
    CHECK_EQUAL(outcome_beside(fill_process_table), 0);
    CHECK_EQUAL(outcome_beside(explode), 0);
}

#define SPARSE_MIB 2048u

static char *map_sparsely(int flags)
{
    char *pages = map_anonymous(SPARSE_MIB * (MIB / PAGE_SIZE), flags);

    for (uint32_t mib = 0; mib < SPARSE_MIB; mib += 4)
        BYTE_AT(pages + mib * MIB) = (char)(mib / 4);
    return pages;
}

static void map_huge_regions(void)
{
    for (int flags = MAP_SHARED; flags <= MAP_PRIVATE; flags++) {
        char *pages = map_sparsely(flags);
        CHECK_ERROR(mmap(NULL, 1024 * MIB, READ_WRITE, flags | MAP_ANONYMOUS, -1, 0), ENOMEM);
        CHECK_ERROR(sbrk(INT32_MAX), ENOMEM);
        CHECK_ERROR(mlock(pages, SPARSE_MIB * MIB), ENOMEM);
        for (uint32_t mib = 0; mib < SPARSE_MIB; mib += 4)
            CHECK_EQUAL(BYTE_AT(pages + mib * MIB), (char)(mib / 4));
        OK(munmap(pages, SPARSE_MIB * MIB));
    }
}

NAMED_TEST(huge_mappings)
{
    CHECK_EQUAL(outcome_beside(map_huge_regions), 0);
}

/* Each child needs 2 MiB of page tables. A fork fails for lack of memory, or a process dies. */
static void multiply_page_tables(void)
{
    pid_t parent = getpid(), child;

    map_sparsely(MAP_PRIVATE);
    while ((child = fork()) > 0)
        continue;
    if (child < 0)
        CHECK(errno == ENOMEM || errno == EAGAIN);
    while (child == 0 && getppid() == parent)
        usleep(500000);
}

NAMED_TEST(kernel_memory_gone)
{
    int outcome = outcome_beside(multiply_page_tables);

    CHECK(outcome == 0 || outcome == -SIGKILL);
}

static void fill_file_store(void)
{
    char *pages = map_anonymous(8, MAP_PRIVATE);
    int fd = create_file(1, 1);
    size_t written = 0;

    OK(lseek(fd, 0, SEEK_END));
    for (ssize_t count; (count = write(fd, pages, PAGES(8))) > 0;)
        written += (size_t)count;
    CHECK(errno == ENOSPC || errno == EFBIG);
    CHECK(written >= MIB);
    CHECK_FILE(fd, 0, 1, 1);
}

static void fill_descriptor_table(void)
{
    int last = -1;

    for (int fd; (fd = open(check_argv[0], O_RDONLY)) >= 0;)
        last = fd;
    CHECK_EQUAL(errno, EMFILE);
    CHECK_EQUAL(last, MAX_FILES - 1);
}

static void split_into_many_regions(void)
{
    const size_t count = 200000;
    char *pages = map_anonymous(count, MAP_PRIVATE);
    size_t page = 0;

    while (page < count && mprotect(pages + PAGES(page), 1, PROT_READ) == 0)
        page += 2;
    CHECK(page == count || errno == ENOMEM);
    CHECK(page >= 1000);
}

NAMED_TEST(files_and_regions)
{
    CHECK_EQUAL(outcome_beside(fill_file_store), 0);
    CHECK_EQUAL(outcome_beside(fill_descriptor_table), 0);
    CHECK_EQUAL(outcome_beside(split_into_many_regions), 0);
}

/* Makes files of `size` bytes, then of half that, and so on, until there is no room for another. */
static void fill_with_files(off_t size)
{
    for (int count = 0; size; count++) {
        char name[16];
        snprintf(name, sizeof name, "filler%d", count);
        int fd = open(name, O_RDWR | O_CREAT, 0600);
        if (fd < 0)
            break;
        while (size && ftruncate(fd, size) < 0)
            size /= 2;
        OK(close(fd));
    }
    CHECK_EQUAL(errno, ENOSPC);
}

NAMED_TEST(a_new_program_has_memory)
{
    char *pages = map_anonymous(KEPT, MAP_SHARED);

    fill_pages(pages, KEPT, 1);
    CHECK_PAGES(pages, KEPT, 1);
}

/* Together they are larger than the kernel's heap. */
NAMED_TEST(small_files_leave_room_for_programs)
{
    fill_with_files(15 * KIB);
    IN_CHILD(check_execute("a_new_program_has_memory"));
}

NAMED_TEST(a_full_file_store_leaves_room_for_programs)
{
    fill_with_files(4 * MIB);
    IN_CHILD(check_execute("a_new_program_has_memory"));
}
