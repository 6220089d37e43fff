/*
 * Does to its own memory what its arguments say, and prints a line for each step. The labs' checks
 * are written in these steps, so a student can repeat one, or change it, with `pagelab run`.
 */
#include <errno.h>
#include <fcntl.h>
#include <pagelab.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "user/workloads/common/workload.h"

#define EXIT_USAGE 2
#define READ_WRITE (PROT_READ | PROT_WRITE)

struct step {
    const struct kind *kind;
    void *address;
    uint32_t number; /* a value, a count of pages or a time */
};

static char **words;     /* the steps still to come */
static char outcome[48]; /* of the step being taken */
static bool quiet, leaving;
static int mapped_file; /* the one that the latest `file` step made */

static void say(const char *pattern, uint32_t number)
{
    snprintf(outcome, sizeof outcome, pattern, number);
}

static bool succeeded(bool ok)
{
    if (!ok)
        snprintf(outcome, sizeof outcome, "%s", strerror(errno));
    return ok;
}

static size_t size_of(const struct step *step)
{
    return step->number * PAGE_SIZE;
}

static void map_with(const struct step *step, int flags, int fd)
{
    succeeded(mmap(step->address, size_of(step), READ_WRITE, flags | MAP_FIXED_NOREPLACE, fd, 0) !=
              MAP_FAILED);
}

static int temporary_file(void)
{
    char path[24];

    snprintf(path, sizeof path, ".probe-%d", getpid());
    int fd = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
    unlink(path);
    return fd;
}

static void map_private(const struct step *step)
{
    map_with(step, MAP_PRIVATE | MAP_ANONYMOUS, -1);
}

static void map_shared(const struct step *step)
{
    map_with(step, MAP_SHARED | MAP_ANONYMOUS, -1);
}

static void map_huge(const struct step *step)
{
    map_with(step, MAP_PRIVATE | MAP_ANONYMOUS | MAP_HUGETLB, -1);
}

static void map_file(const struct step *step)
{
    int fd = temporary_file();
    bool ok = ftruncate(fd, (off_t)size_of(step)) == 0;

    for (uint32_t page = 1; ok && page <= step->number; page++)
        ok = lseek(fd, (off_t)(page - 1) * (off_t)PAGE_SIZE, SEEK_SET) >= 0 &&
             write(fd, &page, sizeof page) > 0;
    if (succeeded(ok))
        map_with(step, MAP_PRIVATE, fd);
    mapped_file = fd;
}

static void map_file_again(const struct step *step)
{
    map_with(step, MAP_SHARED, mapped_file);
}

static void cut_file(const struct step *step)
{
    succeeded(ftruncate(mapped_file, (off_t)size_of(step)) == 0);
}

static void lock(const struct step *step)
{
    succeeded(mlock(step->address, size_of(step)) == 0);
}

static void lock_all(UNUSED const struct step *step)
{
    succeeded(mlockall(MCL_CURRENT) == 0);
}

static void unlock(const struct step *step)
{
    succeeded(munlock(step->address, size_of(step)) == 0);
}

static void unmap(const struct step *step)
{
    succeeded(munmap(step->address, size_of(step)) == 0);
}

static void make_read_only(const struct step *step)
{
    succeeded(mprotect(step->address, size_of(step), PROT_READ) == 0);
}

static void page_out(const struct step *step)
{
    succeeded(madvise(step->address, size_of(step), MADV_PAGEOUT) == 0);
}

static void load(const struct step *step)
{
    say("%u", *(volatile uint32_t *)step->address);
}

static void verify(const struct step *step)
{
    uint32_t value = *(volatile uint32_t *)step->address;

    if (value != step->number) {
        say("wrong data: %u", value);
        quiet = false;
    }
}

static void store(const struct step *step)
{
    *(volatile uint32_t *)step->address = step->number;
}

static void sweep(const struct step *step)
{
    for (uint32_t page = 0; page < step->number; page++)
        ((volatile char *)step->address)[page * PAGE_SIZE]++;
}

static void work(const struct step *step)
{
    for (uint32_t ms = 0; ms < step->number; ms++)
        workload_compute(1000);
}

static void rest(const struct step *step)
{
    usleep(step->number * 1000);
}

/* The word goes by way of a file, so that it is the kernel that touches both addresses. */
static bool kernel_copies(void *target, const void *source)
{
    int fd = temporary_file();
    bool ok = succeeded(write(fd, source, sizeof(uint32_t)) > 0 && lseek(fd, 0, SEEK_SET) == 0 &&
                        read(fd, target, sizeof(uint32_t)) > 0);

    close(fd);
    return ok;
}

static void kernel_load(const struct step *step)
{
    uint32_t value = 0;

    if (kernel_copies(&value, step->address))
        say("%u", value);
}

static void kernel_store(const struct step *step)
{
    kernel_copies(step->address, &step->number);
}

static struct pagelab_stats counts(void)
{
    struct pagelab_stats stats = {0};

    pagelab_stats(&stats);
    return stats;
}

static void count_tables(UNUSED const struct step *step)
{
    say("%u", counts().page_tables);
}

static void count_slots(UNUSED const struct step *step)
{
    struct pagelab_stats stats = counts();

    say("%u", stats.slots - stats.free_slots);
}

static void count_resident(const struct step *step)
{
    uint32_t count = 0;
    unsigned char resident = 0;

    for (uint32_t page = 0; page < step->number; page++, count += resident & 1)
        if (!succeeded(mincore((char *)step->address + page * PAGE_SIZE, 1, &resident) == 0))
            return;
    say("%u", count);
}

/* The parent goes on after the child's `exit`, until it waits or its time slice ends. */
static void start_child(UNUSED const struct step *step)
{
    pid_t child = fork();

    if (child == 0) {
        strcpy(outcome, "the child begins");
        return;
    }
    succeeded(child > 0);
    for (int depth = 1; depth && *words; words++)
        depth += (strcmp(*words, "fork") == 0) - (strcmp(*words, "exit") == 0);
}

static void leave(UNUSED const struct step *step)
{
    leaving = true;
}

static void wait_for_child(UNUSED const struct step *step)
{
    int status = 0;

    if (!succeeded(wait(&status) > 0))
        return;
    if (WIFEXITED(status))
        say("the child exited with %u", (uint32_t)WEXITSTATUS(status));
    else
        say("the child was killed by signal %u", (uint32_t)WTERMSIG(status));
}

static void fall_silent(UNUSED const struct step *step)
{
    quiet = true;
}

static const struct kind {
    const char *form; /* a name, and a word for each number that follows it */
    const char *help;
    void (*take)(const struct step *step);
} kinds[] = {
    {"map:ADDRESS:PAGES", "map private zeros", map_private},
    {"shared:ADDRESS:PAGES", "map zeros that a child will share", map_shared},
    {"huge:ADDRESS:PAGES", "map zeros in huge pages, 1024 PAGES to each", map_huge},
    {"file:ADDRESS:PAGES", "map a file privately; its pages begin 1, 2, ...", map_file},
    {"again:ADDRESS:PAGES", "map the latest file again, but shared", map_file_again},
    {"cut:PAGES", "truncate the latest file", cut_file},
    {"unmap:ADDRESS:PAGES", "unmap", unmap},
    {"protect:ADDRESS:PAGES", "make read-only", make_read_only},
    {"lock:ADDRESS:PAGES", "lock in memory", lock},
    {"lockall", "lock all that is mapped now", lock_all},
    {"unlock:ADDRESS:PAGES", "unlock", unlock},
    {"out:ADDRESS:PAGES", "evict", page_out},
    {"r:ADDRESS", "read a word", load},
    {"is:ADDRESS:VALUE", "read a word; if it is another, say so even when quiet", verify},
    {"w:ADDRESS:VALUE", "write a word", store},
    {"sweep:ADDRESS:PAGES", "add 1 to the first byte of each page", sweep},
    {"work:MS", "compute, touching no data", work},
    {"sleep:MS", "let others run", rest},
    {"kr:ADDRESS", "have a system call read a word", kernel_load},
    {"kw:ADDRESS:VALUE", "have a system call write a word", kernel_store},
    {"tables", "count this process's page tables", count_tables},
    {"slots", "count the swap slots in use", count_slots},
    {"resident:ADDRESS:PAGES", "count those that are in memory", count_resident},
    {"fork", "leave the steps up to the matching exit to a child", start_child},
    {"exit", "end this process", leave},
    {"wait", "wait for a child", wait_for_child},
    {"quiet", "print no more", fall_silent},
};

static bool parse_as(const struct kind *kind, char *word, struct step *step)
{
    size_t length = strcspn(kind->form, ":");

    *step = (struct step){.kind = kind};
    if (strncmp(word, kind->form, length) != 0)
        return false;
    word += length;
    for (const char *field = kind->form; (field = strchr(field, ':')); field++) {
        if (word[0] != ':' || word[1] < '0' || word[1] > '9')
            return false;
        errno = 0;
        uint32_t number = strtoul(word + 1, &word, 0);
        if (errno)
            return false;
        if (field == strstr(kind->form, ":ADDRESS"))
            step->address = (void *)number;
        else
            step->number = number;
    }
    return !*word && (!strstr(kind->form, "PAGES") || step->number <= UINT32_MAX / PAGE_SIZE);
}

_Noreturn static void show_usage(FILE *out, int status)
{
    fputs("usage: probe STEP...\nAs in: probe map:0x20000000:2 w:0x20001000:7 r:0x20001000\n", out);
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        fprintf(out, "  %-23s %s\n", kinds[i].form, kinds[i].help);
    exit(status);
}

static struct step parse(char *word)
{
    struct step step;

    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (parse_as(&kinds[i], word, &step))
            return step;
    fprintf(stderr, "probe: cannot read the step '%s'\n", word);
    show_usage(stderr, EXIT_USAGE);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        show_usage(stderr, EXIT_USAGE);
    if (strcmp(argv[1], "--help") == 0)
        show_usage(stdout, 0);
    for (int i = 1; i < argc; i++)
        parse(argv[i]);

    for (words = argv + 1; *words && !leaving;) {
        char *word = *words++;
        struct step step = parse(word);
        strcpy(outcome, "done");
        step.kind->take(&step);
        if (!quiet)
            printf("%s -> %s\n", word, outcome);
    }
    return 0;
}
