/*
 * Demand paging without the kernel's help. mprotect stands for the PTE and SIGSEGV for the trap.
 * A program cannot see the MMU's R and M bits, so it keeps its own, and withholds whatever right
 * would let an access go by without setting them.
 */
#include "user/selfpage/pager.h"

#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>

static struct {
    bool resident, referenced, dirty;
} pages[MOST_PAGES];

static uint32_t page_in_frame[MOST_PAGES];
static uint32_t arena_pages, frames, frames_filled, hand;
static char *arena;

static char *address_of(uint32_t page)
{
    return arena + page * PAGE_BYTES;
}

static void protect(uint32_t page, int rights)
{
    mprotect(address_of(page), PAGE_BYTES, rights);
}

static void evict(uint32_t page)
{
    if (pages[page].dirty) {
        protect(page, PROT_READ);
        store_write(page, address_of(page));
        protect(page, PROT_NONE);
    }
    madvise(address_of(page), PAGE_BYTES, MADV_DONTNEED);
    pages[page].resident = pages[page].dirty = false;
}

static uint32_t get_frame(void)
{
    if (frames_filled < frames)
        return frames_filled++;
    for (;;) {
        uint32_t frame = hand, page = page_in_frame[frame];

        hand = (hand + 1) % frames;
        if (!pages[page].referenced) {
            evict(page);
            return frame;
        }
        pages[page].referenced = false;
        protect(page, PROT_NONE);
    }
}

static void handle_fault(int number, siginfo_t *info, void *context)
{
    uintptr_t page = ((uintptr_t)info->si_addr - (uintptr_t)arena) / PAGE_BYTES;

    (void)context;
    if (page >= arena_pages) {
        signal(number, SIG_DFL); /* the access is made again, and this time it kills */
        return;
    }
    if (!pages[page].resident) {
        page_in_frame[get_frame()] = page;
        protect(page, PROT_READ | PROT_WRITE);
        store_read(page, address_of(page));
        pages[page].resident = true;
    } else if (pages[page].referenced) { /* it could be read, so this is a write */
        pages[page].dirty = true;
    }
    pages[page].referenced = true;
    protect(page, pages[page].dirty ? PROT_READ | PROT_WRITE : PROT_READ);
}

char *arena_create(uint32_t page_count, uint32_t frame_count)
{
    struct sigaction action = {.sa_sigaction = handle_fault, .sa_flags = SA_SIGINFO};

    arena_pages = page_count;
    frames = frame_count;
    arena = mmap(NULL, page_count * PAGE_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    sigaction(SIGSEGV, &action, NULL);
    return arena;
}
