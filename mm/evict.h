/* Getting a frame for a page, by evicting another if none is free. */
#pragma once

#include "mm/page.h"

/* What became of the victim, for those who are watching. */
struct eviction {
    bool happened, writeback;
    int pid; /* 0 if nobody mapped it */
    vaddr_t address;
    char reason[POLICY_REASON_SIZE]; /* the policy's words; empty unless trace or steps is set */
};

/* A frame of the pool for `incoming`. May sleep. NULL only if the process has been killed. */
struct frame *frame_get(struct space *space, struct page *incoming, struct eviction *eviction);

/* The same for a page that can do without: it waits for no hold, kills nobody, and may fail. */
struct frame *frame_get_if_easy(struct space *space);

/* The policy's choice, checked, or NULL if it waits for a write. The last two may be NULL. */
struct page *evict_choose_victim(struct policy *policy, struct page *incoming, char *reason);

/*
 * The first half of evicting a page that is evictable: unmaps it, takes it from its policy, and
 * writes it if it is dirty, which may sleep. The caller has pinned it. False: it stays as it was,
 * because swap is full or the disk failed.
 */
bool evict_prepare(struct page *page);

/* The second half: parts the page from its frame. */
struct frame *evict_complete(struct page *page);

/* Both halves, leaving the frame empty. */
bool evict_page(struct page *page);
