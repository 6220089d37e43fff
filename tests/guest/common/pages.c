#include "tests/guest/common/pages.h"

#define WORDS_PER_PAGE (PAGE_SIZE / sizeof(uint32_t))

/* Above this size a test is about counts, and wants no pressure. */
#define SMALL_POOL 64

char *map_file(int fd, size_t offset, size_t count, int flags)
{
    return (char *)OK(mmap(NULL, PAGES(count), READ_WRITE, flags, fd, (off_t)PAGES(offset)));
}

char *map_anonymous(size_t count, int flags)
{
    return map_file(-1, 0, count, flags | MAP_ANONYMOUS);
}

char *find_hole(size_t count)
{
    char *start = map_anonymous(count, MAP_PRIVATE);

    OK(munmap(start, PAGES(count)));
    return start;
}

static uint32_t first_word(uint32_t seed)
{
    return 0x80000000u | seed * WORDS_PER_PAGE;
}

void fill_pages(void *start, size_t count, uint32_t seed)
{
    volatile uint32_t *next = start, *end = next + count * WORDS_PER_PAGE;

    for (uint32_t value = first_word(seed); next < end; next++)
        *next = value++;
}

void check_pages(const char *where, const void *start, size_t count, uint32_t seed)
{
    const volatile uint32_t *next = start, *end = next + count * WORDS_PER_PAGE;

    for (uint32_t value = first_word(seed); next < end; next++, value++)
        if (*next != value)
            check_fail(where, "the word at %p, in page %u of the range, is %#x, expected %#x",
                       (void *)next, (unsigned)((value - first_word(seed)) / WORDS_PER_PAGE), *next,
                       value);
}

void check_bytes(const char *where, const void *start, size_t bytes, char expected)
{
    const volatile char *found = start;

    for (size_t i = 0; i < bytes; i++)
        if (found[i] != expected)
            check_fail(where, "byte %zu from %p is %#hhx, expected %#hhx", i, start, found[i],
                       expected);
}

void check_file(const char *where, int fd, size_t offset, size_t count, uint32_t seed)
{
    uint32_t page[WORDS_PER_PAGE];

    check_success(where, "lseek", lseek(fd, (off_t)PAGES(offset), SEEK_SET));
    for (size_t i = 0; i < count; i++) {
        check_equal(where, "the result of read", read(fd, page, PAGE_SIZE), PAGE_SIZE);
        check_pages(where, page, 1, seed + i);
    }
}

const char *scratch_name(void)
{
    static char name[32];

    if (!*name)
        snprintf(name, sizeof name, "scratch-%d", getpid());
    return name;
}

int create_file(size_t count, uint32_t seed)
{
    uint32_t page[WORDS_PER_PAGE];
    int fd = OK(open(scratch_name(), O_RDWR | O_CREAT | O_EXCL, 0600));

    OK(unlink(scratch_name()));
    for (size_t i = 0; i < count; i++) {
        fill_pages(page, 1, seed + i);
        CHECK_EQUAL(write(fd, page, PAGE_SIZE), PAGE_SIZE);
    }
    OK(lseek(fd, 0, SEEK_SET));
    return fd;
}

size_t count_resident(void *start, size_t count)
{
    unsigned char vector[256];
    size_t resident = 0;

    CHECK(count <= sizeof vector);
    OK(mincore(start, PAGES(count), vector));
    for (size_t i = 0; i < count; i++)
        resident += vector[i] & 1;
    return resident;
}

void push_out(void *start, size_t count)
{
    OK(madvise(start, PAGES(count), MADV_PAGEOUT));
    size_t frames = on_pagelab() ? read_stats().frames : 0;
    if (frames == 0 || frames > SMALL_POOL)
        return;

    char *others = map_anonymous(2 * frames, MAP_PRIVATE);
    for (size_t i = 0; i < 2 * frames; i++)
        BYTE_AT(others + PAGES(i)) = 1;
    OK(munmap(others, PAGES(2 * frames)));
}

struct pagelab_stats read_stats(void)
{
    struct pagelab_stats stats;

    OK(pagelab_stats(&stats));
    return stats;
}

void wait_until_set(volatile char *flag)
{
    while (!*flag)
        usleep(1000);
}
