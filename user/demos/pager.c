/*
 * Policy outside the kernel. A loop over slightly more pages than there are frames defeats every
 * policy that favours recent pages. The kernel cannot know that a loop is coming; a pager written
 * for the program can, and gives back the newest page instead. The pager is pager/server.c.
 */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "user/demos/common/demo.h"
#include "user/demos/pager/server.h"

#define WORDS        (PAGE_SIZE / sizeof(uint32_t))
#define RECORD_WORDS 32 /* each page holds one record, and zeros around it */

static struct parameter pages = {"PAGES", 80, 1, 4096};
static struct parameter frames = {"FRAMES", 64, 1, 4096};
static struct parameter rounds = {"ROUNDS", 5, 1, 1000};

static const struct workload demo = {
    .name = "pager",
    .summary = "Loops over pages served by the kernel, then by a process that compresses them.",
    .parameters = {&pages, &frames, &rounds},
};

static uint32_t word_of(uint32_t page, uint32_t index)
{
    return index - page * 37 % WORDS < RECORD_WORDS ? page << 16 | (index + 1) : 0;
}

/* The first round writes each page's record. The last checks every word, the others one. */
static void loop_over(volatile uint32_t *array)
{
    for (uint32_t round = 0; round < rounds.value; round++) {
        for (uint32_t page = 0; page < pages.value; page++) {
            volatile uint32_t *words = array + page * WORDS;
            uint32_t first = page * 37 % WORDS, wrong = 0;
            for (uint32_t i = first; round == 0 && i < MIN(first + RECORD_WORDS, WORDS); i++)
                words[i] = word_of(page, i);
            for (uint32_t i = 0; round + 1 == rounds.value && i < WORDS; i++)
                wrong |= words[i] ^ word_of(page, i);
            demo_require(!wrong && words[first] == word_of(page, first), "a page came back wrong");
        }
    }
}

static uint32_t faults_under_kernel(void)
{
    void *array = workload_map(pages.value);
    uint32_t before = demo_stats().self.faults;

    loop_over(array);
    uint32_t faults = demo_stats().self.faults - before;
    munmap(array, pages.value * PAGE_SIZE);
    return faults;
}

/* Starts a pager, and maps its pages. It fills in `report`, which is shared memory. */
static pid_t start_pager(enum victim_rule rule, struct server_report *report, void **array)
{
    pid_t pager = fork();

    demo_require(pager >= 0, "forking");
    if (pager == 0) {
        mlockall(MCL_CURRENT); /* so that one fault does not cause more; it also works without */
        demo_require(pager_create(pages.value) == 0, "creating a pager");
        server_run(pages.value, frames.value, rule, report);
        exit(0);
    }
    while ((*array = pager_map(pager)) == MAP_FAILED) {
        demo_require(errno == ESRCH && waitpid(pager, NULL, WNOHANG) == 0, "mapping the pages");
        usleep(1000);
    }
    errno = 0;
    return pager;
}

static int status_of(pid_t child)
{
    int status;

    demo_require(waitpid(child, &status, 0) == child, "waiting for a process");
    return status;
}

static void run_under_pager(const char *title, enum victim_rule rule, struct server_report *report)
{
    void *array;

    *report = (struct server_report){0};
    pid_t pager = start_pager(rule, report, &array);
    loop_over(array);
    munmap(array, pages.value * PAGE_SIZE);
    demo_require(status_of(pager) == 0, "the pager failed");
    printf("%-30s %6u %7u   %u pages in %u bytes\n", title, frames.value, report->faults,
           report->stored_pages, report->stored_bytes);
}

static void kill_a_pager(struct server_report *report)
{
    void *array;

    *report = (struct server_report){0};
    pid_t pager = start_pager(OLDEST_PAGE, report, &array);
    printf("\nNow a pager is killed, and a client touches its memory.\n");
    kill(pager, SIGKILL);
    status_of(pager);

    pid_t client = fork();
    demo_require(client >= 0, "forking");
    if (client == 0)
        exit(*(volatile char *)array);
    demo_require(WTERMSIG(status_of(client)) == SIGBUS, "the client did not get SIGBUS");
    printf("The client got SIGBUS, and everything else goes on: correct.\n");
}

int main(int argc UNUSED, char **argv)
{
    workload_parse(&demo, argv + 1);
    struct server_report *report =
        mmap(NULL, sizeof *report, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    demo_require(report != MAP_FAILED, "mapping shared memory");
    /* With the rest of the program locked, the array has the whole pool, as it has a pager. */
    demo_require(mlockall(MCL_CURRENT) == 0, "locking the program (see the setting lock_limit)");

    printf("%u rounds over %u pages:\n\n", rounds.value, pages.value);
    printf("%-30s %6s %7s   %s\n", "who chooses the victim", "frames", "faults", "evicted pages");
    uint32_t faults = faults_under_kernel();
    printf("%-30s %6u %7u   %u bytes each, on swap\n", "the kernel's policy", demo_stats().frames,
           faults, PAGE_SIZE);
    run_under_pager("a pager: the oldest page", OLDEST_PAGE, report);
    run_under_pager("a pager: the newest page", NEWEST_PAGE, report);
    kill_a_pager(report);
    return 0;
}
