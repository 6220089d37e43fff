/*
 * Small blocks are cut from the heap (brk) in a few sizes, and a freed one waits in the list for
 * its size. A large block is a mapping of its own, which free gives back. Only a block's header is
 * written, so its pages cost nothing until the program touches them.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/format.h"

#define ALIGNMENT   16u
#define LARGE       (128 * KIB)
#define HEAP_STEP   (64 * KIB)
#define MAX_REQUEST 0x7fff0000u
#define CLASSES     48
#define IN_USE      0xa110ca7eu

/* Stands just before what the program gets. */
struct header {
    struct header *next_free;
    char *start; /* of the block: earlier than this header only after aligned_alloc */
    size_t size; /* from `start` */
    uint32_t state;
};

static struct header *free_lists[CLASSES];
static char *spare; /* heap that is in no block yet */
static size_t spare_size;

/* Rounds `size` up to the next class, each about a quarter larger than the one before. */
static struct header **list_for(size_t *size)
{
    size_t class_size = 2 * ALIGNMENT;
    int index = 0;

    for (; class_size < *size; index++)
        class_size += ROUND_UP(class_size / 4, ALIGNMENT);
    *size = MIN(class_size, LARGE);
    return &free_lists[index];
}

static char *cut_from_heap(size_t size)
{
    if (spare_size < size) {
        size_t step = ROUND_UP(size + ALIGNMENT, HEAP_STEP);
        char *more = sbrk((intptr_t)step);
        if (more == (void *)-1)
            return NULL;
        if (more != spare + spare_size) /* the first time, or the program called sbrk itself */
            spare = (char *)ROUND_UP((uintptr_t)more, ALIGNMENT);
        spare_size = (size_t)(more + step - spare);
    }
    spare += size;
    spare_size -= size;
    return spare - size;
}

static char *take_block(size_t *size)
{
    if (*size > LARGE) {
        *size = ROUND_UP(*size, PAGE_SIZE);
        char *start = mmap(NULL, *size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        return start == MAP_FAILED ? NULL : start;
    }
    struct header **list = list_for(size), *first = *list;
    if (!first)
        return cut_from_heap(*size);
    *list = first->next_free;
    return first->start;
}

void *aligned_alloc(size_t alignment, size_t size)
{
    if (alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    if (size > MAX_REQUEST || alignment > MAX_REQUEST) {
        errno = ENOMEM;
        return NULL;
    }
    alignment = MAX(alignment, ALIGNMENT);
    size += alignment; /* room for the header, wherever it comes to lie */
    char *start = take_block(&size);
    if (!start)
        return NULL;

    struct header *block = (void *)ROUND_UP((uintptr_t)start + sizeof *block, alignment);
    block[-1] = (struct header){NULL, start, size, IN_USE};
    return block;
}

void *malloc(size_t size)
{
    return aligned_alloc(ALIGNMENT, size);
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = aligned_alloc(alignment, size);
    return *block ? 0 : errno;
}

static struct header *header_of(void *block, const char *caller)
{
    struct header *header = (struct header *)block - 1;

    if ((uintptr_t)block % ALIGNMENT || header->state != IN_USE) {
        char text[120]; /* not through stderr, since streams are built on malloc */

        format(text, sizeof text,
               "%s(%p): freed already, not from malloc, or overrun by the block before\n", caller,
               block);
        write(STDERR_FILENO, text, strlen(text));
        abort();
    }
    return header;
}

void free(void *block)
{
    if (!block)
        return;
    struct header *header = header_of(block, "free");
    if (header->size > LARGE) {
        munmap(header->start, header->size);
        return;
    }
    struct header **list = list_for(&header->size);
    header->state = 0;
    header->next_free = *list;
    *list = header;
}

void *calloc(size_t count, size_t size)
{
    size_t total = size && count > SIZE_MAX / size ? SIZE_MAX : count * size;
    void *block = malloc(total);

    if (block && header_of(block, "calloc")->size <= LARGE) /* a new mapping is zero */
        memset(block, 0, total);
    return block;
}

void *realloc(void *block, size_t size)
{
    if (!block)
        return malloc(size);
    struct header *header = header_of(block, "realloc");
    size_t room = (size_t)(header->start + header->size - (char *)block);
    if (size <= room)
        return block;

    void *larger = malloc(size);
    if (larger) {
        memcpy(larger, block, room);
        free(block);
    }
    return larger;
}

void *memalign(size_t alignment, size_t size)
{
    return aligned_alloc(alignment, size);
}

void *valloc(size_t size)
{
    return aligned_alloc(PAGE_SIZE, size);
}
