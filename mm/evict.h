/* Getting a frame for a page, by evicting another if none is free. */
#pragma once

#include "mm/page.h"

enum obstacle { NOTHING_EVICTABLE, POLICY_WAITS, SWAP_FULL, DISK_FAILED };

/*
 * A frame of the pool for `incoming`. May sleep. NULL only if the process has been killed.
 * `eviction` is where a listener may note the victim.
 */
struct frame *frame_get(struct space *space, struct page *incoming, struct eviction *eviction);

/* One attempt at that, which says why if it fails. `incoming` may be NULL. */
struct frame *frame_try(struct space *space, struct page *incoming, struct eviction *eviction,
                        enum obstacle *obstacle);

/* The policy's choice, checked, or NULL if it waits for a write. */
struct page *evict_choose_victim(struct policy *policy, struct page *incoming);

/* Takes the frame from an evictable page, in the two halves below. NULL if the first fails. */
struct frame *evict(struct page *victim, struct eviction *eviction);

/*
 * Unmaps the pinned page, takes it from its policy, and writes it if it is dirty, which may sleep.
 * False: it stays in the pool, because swap is full or the disk failed.
 */
bool evict_prepare(struct page *page);

/* Parts the page from its frame. */
struct frame *evict_complete(struct page *page);
