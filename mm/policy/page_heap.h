/* A binary heap of resident pages, with the highest key at the root. It takes the pages' notes. */
#pragma once

#include "mm/policy/policy.h"

struct page_heap {
    struct policy_page **pages; /* the children of pages[i] are pages[2i + 1] and pages[2i + 2] */
    uint32_t size;
};

struct page_heap_note {
    uint64_t key;
    uint32_t place;
};

static inline uint64_t page_heap_key(struct policy_page *page)
{
    return PAGE_NOTE(page, struct page_heap_note)->key;
}

static inline uint32_t page_heap_place(struct policy_page *page)
{
    return PAGE_NOTE(page, struct page_heap_note)->place;
}

static inline void page_heap_put(struct page_heap *heap, uint32_t place, struct policy_page *page)
{
    heap->pages[place] = page;
    PAGE_NOTE(page, struct page_heap_note)->place = place;
}

/* Moves the hole at `place` up or down to where `page` belongs, and puts the page into it. */
static inline void page_heap_sift(struct page_heap *heap, uint32_t place, struct policy_page *page)
{
    struct policy_page **pages = heap->pages;
    uint64_t key = page_heap_key(page);

    for (; place > 0 && key > page_heap_key(pages[(place - 1) / 2]); place = (place - 1) / 2)
        page_heap_put(heap, place, pages[(place - 1) / 2]);
    for (uint32_t child; (child = 2 * place + 1) < heap->size; place = child) {
        if (child + 1 < heap->size && page_heap_key(pages[child + 1]) > page_heap_key(pages[child]))
            child++;
        if (page_heap_key(pages[child]) <= key)
            break;
        page_heap_put(heap, place, pages[child]);
    }
    page_heap_put(heap, place, page);
}

static inline void page_heap_change(struct page_heap *heap, struct policy_page *page, uint64_t key)
{
    PAGE_NOTE(page, struct page_heap_note)->key = key;
    page_heap_sift(heap, page_heap_place(page), page);
}

static inline void page_heap_insert(struct page_heap *heap, struct policy_page *page, uint64_t key)
{
    page_heap_put(heap, heap->size++, page);
    page_heap_change(heap, page, key);
}

static inline void page_heap_remove(struct page_heap *heap, struct policy_page *page)
{
    struct policy_page *last = heap->pages[--heap->size];

    if (last != page)
        page_heap_sift(heap, page_heap_place(page), last);
}

/* The highest evictable page at or below `place`. The search goes down only past held pages. */
static inline struct policy_page *page_heap_best_evictable(struct page_heap *heap, uint32_t place)
{
    if (place >= heap->size)
        return NULL;
    if (page_evictable(heap->pages[place]))
        return heap->pages[place];

    struct policy_page *left = page_heap_best_evictable(heap, 2 * place + 1);
    struct policy_page *right = page_heap_best_evictable(heap, 2 * place + 2);
    return !left || (right && page_heap_key(right) > page_heap_key(left)) ? right : left;
}

static inline const char *page_heap_check(struct page_heap *heap, struct policy *policy)
{
    if (heap->size != policy->resident_count)
        return "the heap is as large as the number of resident pages";
    for_each_resident(page, policy) {
        uint32_t place = page_heap_place(page);

        if (place >= heap->size || heap->pages[place] != page)
            return "a resident page is at the place in the heap that it names";
        if (place > 0 && page_heap_key(page) > page_heap_key(heap->pages[(place - 1) / 2]))
            return "no page in the heap has a higher key than its parent";
    }
    return NULL;
}
