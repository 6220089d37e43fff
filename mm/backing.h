/* Moves a page's bytes between its frame and its backing store: swap, or its file. */
#pragma once

#include "mm/region.h"

enum page_source { FROM_ZEROS, FROM_FILE, FROM_SWAP, FROM_COPY };

extern const char *const page_source_names[];

/* Where the bytes of a page that is not resident are to be found. */
enum page_source backing_source(const struct page *page, const struct region *region,
                                vaddr_t address);

/* Fills the page's frame from there. May sleep. False: the disk failed. */
bool backing_read(struct page *page, const struct region *region, vaddr_t address);

static inline bool backing_is_file(const struct page *page)
{
    return page->file && !page->file->anonymous;
}

/* Makes sure that the page has somewhere to be written. False: swap is full. */
bool backing_reserve(struct page *page);

/* Writes a dirty page there, which makes it clean. May sleep. False: the disk failed. */
bool backing_write(struct page *page);

/* Starts one request that cleans up to DISK_MAX_BLOCKS dirty, evictable pages. May do less. */
void backing_start_writes(struct page *const pages[], unsigned count);

/* Writes back the dirty pages of a named file with indexes in [first, end). */
void backing_sync_file(struct file *file, uint32_t first, uint32_t end);
