#include "mm/backing.h"

#include "lib/page_ops.h"
#include "lib/string.h"
#include "mm/heap/kmalloc.h"
#include "mm/pool.h"
#include "mm/store/disk.h"

const char *const page_source_names[] = {"zero", "file", "swap", "copy"};

enum page_source backing_source(const struct page *page, const struct region *region,
                                vaddr_t address)
{
    if (page->slot != NO_SLOT)
        return FROM_SWAP;
    return region_file_bytes(region, address) ? FROM_FILE : FROM_ZEROS;
}

OUT_OF_LINE static void read_from_file(struct page *page, const struct region *region,
                                       vaddr_t address)
{
    uint32_t offset = region_file_index(region, address) * PAGE_SIZE;
    uint32_t size = region_file_bytes(region, address);

    if (size < PAGE_SIZE)
        page_clear(page->frame->memory);
    if (page->file)
        memcpy(page->frame->memory, page->file->data + offset, size);
    else /* a private copy must see what shared mappings have written */
        file_read(region->file, offset, page->frame->memory, size);
}

bool backing_read(struct page *page, const struct region *region, vaddr_t address)
{
    switch (backing_source(page, region, address)) {
    case FROM_SWAP:
        /* The page keeps its slot: if it stays clean, evicting it again needs no write. */
        return swap_read(page->slot, page->frame->memory);
    case FROM_FILE:
        read_from_file(page, region, address);
        return true;
    default:
        page_clear(page->frame->memory);
        return true;
    }
}

/* When swap is full, a resident page can spare its slot, at the price of becoming dirty. */
OUT_OF_LINE static slot_t take_spare_slot(void)
{
    static uint32_t hand;

    for (uint32_t tried = 0; tried < pool.size; tried++) {
        hand = (hand + 1) % pool.size;
        struct page *page = pool.frames[hand].page;
        if (page && page_in_pool(page) && !page->writing && page->slot != NO_SLOT) {
            slot_t slot = page->slot;
            page->slot = NO_SLOT;
            page->dirty = true;
            return slot;
        }
    }
    return NO_SLOT;
}

bool backing_reserve(struct page *page)
{
    if (backing_is_file(page) || page->slot != NO_SLOT)
        return true;
    page->slot = swap_slots.free ? swap_alloc() : take_spare_slot();
    return page->slot != NO_SLOT;
}

OUT_OF_LINE static void write_to_file(struct page *page)
{
    uint32_t offset = page->index * PAGE_SIZE;

    memcpy(page->file->data + offset, page->frame->memory,
           MIN(page->file->size - offset, PAGE_SIZE));
}

bool backing_write(struct page *page)
{
    if (backing_is_file(page))
        write_to_file(page);
    else if (!swap_write(page->slot, page->frame->memory))
        return false;
    page_clear_dirty(page);
    COUNT(writebacks, page_owner(page), page->kind);
    return true;
}

void backing_sync_file(struct file *file, uint32_t first, uint32_t end)
{
    for (uint32_t index = first; index < MIN(end, file->page_capacity); index++) {
        struct page *page = file->pages[index];
        if (page && page->frame && backing_is_file(page) && page_dirty(&page->policy))
            backing_write(page);
    }
}

/* A write that nobody waits for. */
struct cleaning {
    struct disk_request request;
    struct disk_block blocks[DISK_MAX_BLOCKS];
    struct page *pages[DISK_MAX_BLOCKS];
};

static void finish_cleaning(struct disk_request *request, bool ok)
{
    struct cleaning *cleaning = CONTAINER_OF(request, struct cleaning, request);

    for (unsigned i = 0; i < request->count; i++) {
        struct page *page = cleaning->pages[i];
        page->writing = false;
        page->policy.policy->writes--;
        if (ok)
            COUNT(writebacks, page_owner(page), page->kind);
        else
            page->dirty = true;
        pool_unpin(page);
    }
    kfree(cleaning);
    thread_wake_all(&pool.changed);
}

static void add_to_cleaning(struct cleaning *cleaning, struct page *page)
{
    unsigned position = cleaning->request.count++;

    /* M is cleared first: if the program writes during the transfer, the page is dirty again. */
    page_clear_dirty(page);
    page->writing = true;
    page->policy.policy->writes++;
    pool_pin(page);
    cleaning->pages[position] = page;
    cleaning->blocks[position] = (struct disk_block){page->slot, page->frame->memory};
}

void backing_start_writes(struct page *const pages[], unsigned count)
{
    struct cleaning *cleaning = kmalloc(sizeof *cleaning);

    if (!cleaning)
        return;
    cleaning->request = (struct disk_request){
        swap_device, .write = true, .blocks = cleaning->blocks, .finished = finish_cleaning};
    for (unsigned i = 0; i < count; i++) {
        if (backing_is_file(pages[i]))
            backing_write(pages[i]);
        else if (pages[i]->slot != NO_SLOT || (pages[i]->slot = swap_alloc()) != NO_SLOT)
            add_to_cleaning(cleaning, pages[i]);
    }
    if (cleaning->request.count)
        disk_submit(&cleaning->request);
    else
        kfree(cleaning);
}

void page_start_write(struct policy_page *page)
{
    backing_start_writes((struct page *[]){page_from_policy(page)}, 1);
}
