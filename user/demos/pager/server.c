#include "user/demos/pager/server.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "user/demos/common/demo.h"

#define WORDS (PAGE_SIZE / sizeof(uint32_t))

/* Run-length coding: so many words, all of this value. */
struct run {
    uint32_t length, value;
};

/* A page with no runs has never been written, and is zeros. */
struct stored_page {
    struct run *runs;
    uint32_t run_count;
};

static uint32_t buffer[WORDS];

static void compress(struct stored_page *page, struct server_report *report)
{
    static struct run runs[WORDS];
    uint32_t count = 0;

    for (uint32_t start = 0, end; start < WORDS; start = end) {
        for (end = start + 1; end < WORDS && buffer[end] == buffer[start];)
            end++;
        runs[count++] = (struct run){end - start, buffer[start]};
    }
    report->stored_pages += !page->runs;
    report->stored_bytes += (count - page->run_count) * sizeof *runs;

    struct run *stored = realloc(page->runs, count * sizeof *runs);
    demo_require(stored, "storing a page");
    page->runs = memcpy(stored, runs, count * sizeof *runs);
    page->run_count = count;
}

static void expand(const struct stored_page *page)
{
    uint32_t *next = buffer;

    if (!page->runs)
        memset(buffer, 0, sizeof buffer);
    for (uint32_t i = 0; i < page->run_count; i++)
        for (uint32_t left = page->runs[i].length; left > 0; left--)
            *next++ = page->runs[i].value;
}

/* A clean page is the same as the copy in the store, and the kernel does not hand it over. */
static void take_back(uint32_t page, struct stored_page *store, struct server_report *report)
{
    int dirty = pager_reclaim(page, buffer);

    demo_require(dirty >= 0, "reclaiming a page");
    if (dirty)
        compress(&store[page], report);
}

void server_run(uint32_t pages, uint32_t frames, enum victim_rule rule,
                struct server_report *report)
{
    struct stored_page *store = calloc(pages, sizeof *store);
    uint32_t *resident = calloc(frames, sizeof *resident); /* the page in each frame */
    struct pager_request request;

    demo_require(store && resident, "allocating the pager's tables");
    for (uint32_t frame = frames - 1; pager_wait(&request) == 0; report->faults++) {
        /* This is the whole replacement policy, and it runs in ring 3. */
        bool full = report->faults >= frames;
        if (!full || rule == OLDEST_PAGE)
            frame = (frame + 1) % frames;
        if (full)
            take_back(resident[frame], store, report);

        expand(&store[request.page]);
        demo_require(pager_supply(request.page, buffer) == 0,
                     "supplying a page (lock_limit bounds a pager's frames)");
        resident[frame] = request.page;
    }
    demo_require(errno == ESRCH, "waiting for a fault");
    for (uint32_t page = 0; page < pages; page++)
        free(store[page].runs);
    free(store);
    free(resident);
}
