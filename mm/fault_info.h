/* One page fault, as the handler's steps fill it in. */
#pragma once

#include "mm/backing.h"
#include "mm/evict.h"

struct fault {
    struct space *space;
    vaddr_t address;
    bool write;

    struct region *region;
    pte_t *pte;
    struct page *page;
    bool loaded; /* the page was not resident, and has been given a frame */

    /* For a fault that counts: a page of the pool was needed and was not resident. */
    uint32_t number; /* from 1; 0 for any other trap */
    bool cold;
    enum page_source source;
    struct eviction eviction;
};
