#include "user/stress/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/linux_layout.h"
#include "user/stress/model.h"

#define READ_WRITE (PROT_READ | PROT_WRITE)
#define LONGEST    8 /* pages in one call */

struct random memory_random;

struct range {
    unsigned first, end;
    char *address;
    size_t size; /* 0 if no page would do */
};

typedef bool page_test(unsigned page);

uint32_t memory_choose(uint32_t bound)
{
    return random_below(&memory_random, bound);
}

static uint32_t new_stamp(void)
{
    return random_next(&memory_random) | 1;
}

static bool is_any(UNUSED unsigned page)
{
    return true;
}

static bool is_mapped(unsigned page)
{
    return model[page].mapping != UNMAPPED;
}

static bool is_unlocked(unsigned page)
{
    return is_mapped(page) && !model[page].locked;
}

static bool is_readable(unsigned page)
{
    return model[page].protection & PROT_READ;
}

static bool is_writable(unsigned page)
{
    return model[page].protection & PROT_WRITE;
}

/* Locking a private page of a file copies it at a moment that the model cannot know. */
static bool is_lockable(unsigned page)
{
    return is_readable(page) && !(model[page].mapping == PRIVATE_FILE && model_is_shared(page));
}

static bool holds_stamp(unsigned page)
{
    return is_readable(page) && !model_is_shared(page);
}

/* A run of the arena's pages that all pass the test. */
static struct range choose_range(page_test *suits)
{
    unsigned first = memory_choose(ARENA_PAGES), end = first, count = 1 + memory_choose(LONGEST);

    while (end < MIN(first + count, ARENA_PAGES) && suits(end))
        end++;
    return (struct range){first, end, model_address(first), (end - first) * PAGE_SIZE};
}

/* The pages of bss pass every test used here, so the search ends. */
static unsigned choose_page(page_test *suits)
{
    unsigned page = memory_choose(MODEL_PAGES);

    while (!suits(page))
        page++;
    return page;
}

void memory_read(void)
{
    unsigned page = choose_page(is_readable);
    unsigned char resident;

    if (model[page].locked)
        EXPECT(mincore(model_address(page), PAGE_SIZE, &resident) == 0 && resident & 1);
    model_check(page);
}

void memory_write(void)
{
    unsigned page = choose_page(is_writable);

    if (memory_choose(2)) /* so that the fault is sometimes a read's and sometimes a write's */
        model_check(page);
    model_write(page, new_stamp());
}

void memory_map(void)
{
    struct range range = choose_range(is_any);
    unsigned count = range.end - range.first;
    enum mapping mapping = (enum mapping)(PRIVATE_ANONYMOUS + memory_choose(4));
    uint32_t row = memory_choose(FILE_PAGES - count + 1);

    if (mapping == SHARED_ANONYMOUS && !model_take_rows(count, &row))
        mapping = PRIVATE_ANONYMOUS;
    bool file = mapping == PRIVATE_FILE || mapping == SHARED_FILE;
    int flags = (mapping == SHARED_ANONYMOUS || mapping == SHARED_FILE ? MAP_SHARED : MAP_PRIVATE) |
                (file ? 0 : MAP_ANONYMOUS) | MAP_FIXED;

    EXPECT(mmap(range.address, range.size, READ_WRITE, flags, file ? model_file : -1,
                file ? (off_t)(row * PAGE_SIZE) : 0) == range.address);
    for (unsigned page = range.first; page < range.end; page++)
        model[page] =
            (struct page_model){.mapping = mapping, .protection = READ_WRITE, .row = row++};
}

void memory_unmap(void)
{
    struct range range = choose_range(is_any);

    EXPECT(munmap(range.address, range.size) == 0);
    for (unsigned page = range.first; page < range.end; page++)
        model[page] = (struct page_model){.mapping = UNMAPPED};
}

void memory_protect(void)
{
    static const int protections[] = {PROT_NONE, PROT_READ, READ_WRITE, READ_WRITE};
    struct range range = choose_range(is_unlocked);
    int protection = protections[memory_choose(COUNT_OF(protections))];

    EXPECT(mprotect(range.address, range.size, protection) == 0);
    for (unsigned page = range.first; page < range.end; page++)
        model[page].protection = protection;
}

void memory_advise(void)
{
    static const int choices[] = {MADV_DONTNEED, MADV_DONTNEED, MADV_PAGEOUT, MADV_PAGEOUT,
                                  MADV_PAGEOUT,  MADV_WILLNEED, MADV_COLD};
    struct range range = choose_range(is_unlocked);
    int advice = choices[memory_choose(COUNT_OF(choices))];

    EXPECT(madvise(range.address, range.size, advice) == 0);
    for (unsigned page = range.first; advice == MADV_DONTNEED && page < range.end; page++)
        model[page].stamp = 0;
}

static bool is_freeable(unsigned page)
{
    return model[page].mapping == PRIVATE_ANONYMOUS && is_unlocked(page) && is_writable(page);
}

/* What a freed page holds is open, but a write after the advice must last. */
void memory_free(void)
{
    struct range range = choose_range(is_freeable);

    EXPECT(madvise(range.address, range.size, MADV_FREE) == 0);
    memory_use_file();
    for (unsigned page = range.first; page < range.end; page++)
        model_write(page, new_stamp());
}

void memory_populate(void)
{
    struct range range = choose_range(is_readable);

    EXPECT(madvise(range.address, range.size, MADV_POPULATE_READ) == 0);
}

/* One page, since the model does not know where regions end. */
void memory_remap(void)
{
    unsigned from = memory_choose(ARENA_PAGES), to = memory_choose(ARENA_PAGES);

    if (from == to || !is_mapped(from))
        return;
    EXPECT(mremap(model_address(from), PAGE_SIZE, PAGE_SIZE, MREMAP_MAYMOVE | MREMAP_FIXED,
                  model_address(to)) == model_address(to));
    model[to] = model[from];
    model[from] = (struct page_model){.mapping = UNMAPPED};
}

void memory_sync(void)
{
    struct range range = choose_range(is_mapped);

    EXPECT(msync(range.address, range.size, memory_choose(2) ? MS_SYNC : MS_ASYNC) == 0);
}

void memory_lock(void)
{
    bool lock = memory_choose(3) == 0;
    struct range range = choose_range(lock ? is_lockable : is_mapped);

    EXPECT((lock ? mlock : munlock)(range.address, range.size) == 0);
    for (unsigned page = range.first; page < range.end; page++)
        model[page].locked = lock;
}

void memory_move_break(void)
{
    unsigned count = memory_choose(HEAP_PAGES + 1);

    EXPECT(brk(model_address(FIRST_HEAP) + count * PAGE_SIZE) == 0);
    for (unsigned page = FIRST_HEAP; page < FIRST_BSS; page++) {
        if (page >= FIRST_HEAP + count)
            model[page] = (struct page_model){.mapping = UNMAPPED};
        else if (!is_mapped(page))
            model[page] =
                (struct page_model){.mapping = PRIVATE_ANONYMOUS, .protection = READ_WRITE};
    }
}

void memory_use_stack(void)
{
    char *deep = __builtin_alloca((1 + memory_choose(16)) * PAGE_SIZE);
    uint32_t stamp = new_stamp();

    model_put_stamp(deep, stamp);
    for (int i = 0; i < 4; i++)
        memory_write();
    model_check_stamp(deep, stamp);
}

void memory_use_file(void)
{
    (memory_choose(2) ? model_check_file : model_write_file)(memory_choose(FILE_PAGES));
}

static void seek_spare_page(void)
{
    EXPECT(lseek(model_file, (off_t)((FILE_PAGES + model_lane) * PAGE_SIZE), SEEK_SET) >= 0);
}

/* Gives a descriptor from which the page can be read: a pipe, filled directly or from the file. */
static int pipe_of(const char *page)
{
    int ends[2];
    int64_t spare = (FILE_PAGES + model_lane) * PAGE_SIZE;
    struct iovec halves[] = {{(uint32_t)page, 100}, {(uint32_t)page + 100, PAGE_SIZE - 100}};

    EXPECT(pipe(ends) == 0);
    if (memory_choose(2)) {
        EXPECT(syscall(SYS_writev, ends[1], halves, 2) == PAGE_SIZE);
    } else {
        EXPECT(syscall(SYS_pwrite64, model_file, page, PAGE_SIZE, (long)spare, 0) == PAGE_SIZE);
        EXPECT(syscall(SYS_sendfile64, ends[1], model_file, &spare, PAGE_SIZE) == PAGE_SIZE);
    }
    EXPECT(dup2(ends[0], ends[1]) == ends[1] && close(ends[0]) == 0);
    return ends[1];
}

static int file_of(const char *page)
{
    seek_spare_page();
    EXPECT(write(model_file, page, PAGE_SIZE) == PAGE_SIZE);
    seek_spare_page();
    return dup(model_file);
}

/* The kernel makes the accesses, to pages in whatever state they happen to be. */
void memory_copy_through_file(void)
{
    unsigned from = choose_page(holds_stamp), to = memory_choose(MODEL_PAGES);
    bool zeros = memory_choose(8) == 0;
    int source = zeros ? open("/dev/zero", O_RDONLY)
                       : (memory_choose(2) ? pipe_of : file_of)(model_address(from));

    if (!is_writable(to)) {
        EXPECT(read(source, model_address(to), PAGE_SIZE) == -1 && errno == EFAULT);
    } else if (model[to].mapping == PRIVATE_ANONYMOUS) {
        EXPECT(read(source, model_address(to), PAGE_SIZE) == PAGE_SIZE);
        model[to].stamp = zeros ? 0 : model[from].stamp;
    }
    EXPECT(close(source) == 0);
}

/* A child makes an access that the model forbids. */
void memory_trespass(void)
{
    unsigned page = memory_choose(MODEL_PAGES);
    volatile char *address = model_address(page);
    int status;

    if (is_writable(page))
        return;
    pid_t child = fork();
    if (child == 0) {
        if (is_readable(page))
            *address = 1;
        _exit(*address);
    }
    EXPECT(child > 0 && waitpid(child, &status, 0) == child);
    EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV);
}

static volatile unsigned awaited_page;

static void mend_page(int number UNUSED, siginfo_t *info, void *context UNUSED)
{
    char *start = model_address(awaited_page);

    EXPECT((size_t)((char *)info->si_addr - start) < PAGE_SIZE && info->si_code == SEGV_ACCERR);
    EXPECT(mprotect(start, PAGE_SIZE, READ_WRITE) == 0);
    model[awaited_page].protection = READ_WRITE;
}

/* The handler makes the page writable, and the write runs again. */
void memory_catch_fault(void)
{
    struct sigaction action = {.sa_sigaction = mend_page,
                               .sa_flags = (int)(SA_SIGINFO | SA_RESETHAND)};
    unsigned page = awaited_page = memory_choose(ARENA_PAGES);

    if (!is_unlocked(page))
        return;
    model[page].protection = memory_choose(2) ? PROT_READ : PROT_NONE;
    EXPECT(mprotect(model_address(page), PAGE_SIZE, model[page].protection) == 0);
    EXPECT(sigaction(SIGSEGV, &action, NULL) == 0);
    model_write(page, new_stamp());
    EXPECT(signal(SIGSEGV, SIG_DFL) == SIG_DFL); /* so it has run */
}

/* However regions have been split, moved and merged, the kernel's list agrees with the model. */
void memory_read_maps(void)
{
    char text[8 * KIB], *rest;
    int fd = open("/proc/self/maps", O_RDONLY), shown[MODEL_PAGES] = {0};
    size_t size = 0;

    for (ssize_t got; (got = read(fd, text + size, sizeof text - 1 - size)); size += (size_t)got)
        EXPECT(got > 0);
    EXPECT(close(fd) == 0);
    text[size] = '\0';
    for (char *line = text; *line; line = strchr(line, '\n') + 1) {
        char *start = (char *)strtoul(line, &rest, 16), *end = (char *)strtoul(rest + 1, &rest, 16);
        for (unsigned page = 0; page < MODEL_PAGES; page++)
            if (start <= model_address(page) && model_address(page) < end)
                shown[page] = 1 + (rest[1] == 'r') * PROT_READ + (rest[2] == 'w') * PROT_WRITE;
    }
    for (unsigned page = 0; page < MODEL_PAGES; page++)
        EXPECT(shown[page] == (is_mapped(page) ? 1 + model[page].protection : 0));
}

void memory_check_all(void)
{
    for (unsigned page = 0; page < MODEL_PAGES; page++)
        if (is_readable(page))
            model_check(page);
}
