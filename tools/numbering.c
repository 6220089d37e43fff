#include "tools/numbering.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "lib/abi.h"

#define BUCKET_BITS 18
#define BUCKETS     (1u << BUCKET_BITS)
#define BATCH       16384
_Static_assert(BUCKETS > 2 * REPLAY_MAX_PAGES, "probes stay short only in a half-empty table");

static uint32_t buckets[BUCKETS]; /* a page's number plus one, or 0 */
static struct page_key keys[REPLAY_MAX_PAGES];
static char names[REPLAY_MAX_PAGES][PAGE_NAME_MAX];
static uint32_t pages, count;

static FILE *output;
static uint32_t batch[BATCH];

static void check_output(bool succeeded)
{
    if (!succeeded)
        reply_refuse(0, "cannot write a temporary file: %s", strerror(errno));
}

void numbering_open(const char *path)
{
    output = fopen(path, "wb");
    check_output(output);
}

static uint32_t find_or_add(struct page_key key, uint64_t line)
{
    /* Fibonacci hashing spreads pages that lie a fixed stride apart. */
    uint32_t bucket = ((key.number + key.letter) * 0x9E3779B97F4A7C15u) >> (64 - BUCKET_BITS);
    for (; buckets[bucket]; bucket = (bucket + 1) % BUCKETS) {
        uint32_t page = buckets[bucket] - 1;
        if (keys[page].number == key.number && keys[page].letter == key.letter)
            return page;
    }
    if (pages == REPLAY_MAX_PAGES)
        reply_refuse(line,
                     "more than the limit of 100,000 distinct pages: use a part of the trace, or "
                     "if these are addresses give a larger --page-size");
    keys[pages] = key;
    buckets[bucket] = pages + 1;
    return pages++;
}

/* On a page's first reference, returns the place for its name. */
static char *append(struct page_key key, bool write, uint64_t line)
{
    if (count == REPLAY_MAX_REFERENCES)
        reply_refuse(line, "more than the limit of 20 million references: use a part of the trace");
    uint32_t known = pages, page = find_or_add(key, line);
    batch[count++ % BATCH] = REFERENCE(page, write);
    if (count % BATCH == 0)
        check_output(fwrite(batch, sizeof *batch, BATCH, output) == BATCH);
    return page == known ? names[page] : NULL;
}

void numbering_add_named(struct page_key key, struct text name, bool write, uint64_t line)
{
    char *kept = append(key, write, line);
    if (kept)
        snprintf(kept, PAGE_NAME_MAX, "%.*s", (int)(name.end - name.start), name.start);
}

void numbering_add(uint64_t number, bool hexadecimal, bool write, uint64_t line)
{
    char *kept = append((struct page_key){.number = number}, write, line);
    if (kept)
        snprintf(kept, PAGE_NAME_MAX, hexadecimal ? "0x%" PRIx64 : "%" PRIu64, number);
}

uint32_t numbering_count(void)
{
    return count;
}

void numbering_finish(const char *format, uint64_t page_size)
{
    if (count == 0)
        reply_refuse(0, "no references found");
    check_output(fwrite(batch, sizeof *batch, count % BATCH, output) == count % BATCH);
    check_output(fclose(output) == 0);
    printf("read %s %" PRIu64 " %" PRIu32 "\n", format, page_size, count);
    for (uint32_t page = 0; page < pages; page++)
        printf("page %s\n", names[page]);
}
