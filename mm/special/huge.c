/*
 * A PDE with its PS bit set maps 4 MiB itself (SDM 4.3): one fault, one TLB entry and no page table
 * do the work of 1,024 pages. The price is 4 MiB of aligned, contiguous memory however little of
 * it is used. That may not be there to be had at a fault, so mmap takes it at once, and can fail.
 *
 * The PDE is the only record of which frame a page has, and is always present. Until the first
 * touch it lacks the user bit, so that the touch traps and the frame is cleared only then.
 */
#include "mm/special/huge.h"

#include "lib/page_ops.h"
#include "mm/fault.h"
#include "mm/heap/phys.h"
#include "mm/map/map.h"

#define for_each_huge_page(address, from, to)                                                      \
    for (vaddr_t address = (from); address < (to); address += HUGE_PAGE_SIZE)

static struct huge_frame {
    uint16_t users; /* more than one only for MAP_SHARED */
    bool filled;    /* if not, it holds someone's old bytes and stands for zeros */
} huge_frames[DIRECT_MAP_SIZE / HUGE_PAGE_SIZE];

static pde_t *pde_for(struct space *space, vaddr_t address)
{
    return &space->directory[directory_index(address)];
}

static struct huge_frame *frame_behind(pde_t pde)
{
    return &huge_frames[pde / HUGE_PAGE_SIZE];
}

static char *memory_behind(pde_t pde)
{
    return phys_to_kernel(pte_address(pde));
}

static void attach(struct space *space, vaddr_t address, const void *memory)
{
    pde_t pde = kernel_to_phys(memory).value | PDE_HUGE | PTE_PRESENT;

    *pde_for(space, address) = pde;
    frame_behind(pde)->users++;
    space->outside_pool += TABLE_ENTRIES;
}

static bool attach_new_frame(struct space *space, vaddr_t address)
{
    void *memory = phys_alloc_run(TABLE_ENTRIES, TABLE_ENTRIES);

    if (memory) {
        attach(space, address, memory);
        frame_behind(*pde_for(space, address))->filled = false;
    }
    return memory;
}

static enum fault_result huge_fault(struct fault *fault)
{
    pde_t *pde = pde_for(fault->space, fault->address);

    if (!frame_behind(*pde)->filled)
        for (uint32_t offset = 0; offset < HUGE_PAGE_SIZE; offset += PAGE_SIZE)
            page_clear(memory_behind(*pde) + offset);
    frame_behind(*pde)->filled = fault->loaded = true;
    *pde |= PTE_USER | (region_allows(fault->region, true) ? PTE_WRITABLE : 0);
    tlb_flush_page(fault->address); /* the translation that only the kernel could use */
    return FAULT_DONE;
}

static void huge_hide(struct space *space, struct region *region)
{
    for_each_huge_page(address, region->start, region->end) {
        *pde_for(space, address) &= ~(PTE_USER | PTE_WRITABLE);
        tlb_flush_page(address); /* the rights just taken away */
    }
}

static void huge_discard(struct space *space, struct region *region, vaddr_t start, vaddr_t end)
{
    if (region->shared)
        return;
    for_each_huge_page(address, start, end)
        frame_behind(*pde_for(space, address))->filled = false;
    huge_hide(space, region);
}

static bool huge_resident(struct space *space, struct region *region UNUSED, vaddr_t address)
{
    return frame_behind(*pde_for(space, address))->filled;
}

static void huge_remove(struct space *space, struct region *region)
{
    for_each_huge_page(address, region->start, region->end) {
        pde_t pde = *pde_for(space, address);
        if (!pde)
            continue; /* mmap or fork ran out of memory before it got here */
        *pde_for(space, address) = 0;
        tlb_flush_page(address); /* the page is gone */
        space->outside_pool -= TABLE_ENTRIES;
        if (--frame_behind(pde)->users == 0)
            phys_free_run(memory_behind(pde), TABLE_ENTRIES);
    }
}

/* A private page is copied now: copying on write would need its 4 MiB when nothing may fail. */
static bool huge_fork(struct space *parent, struct space *child, struct region *copy)
{
    for_each_huge_page(address, copy->start, copy->end) {
        pde_t original = *pde_for(parent, address);
        if (copy->shared) {
            attach(child, address, memory_behind(original));
            continue;
        }
        if (!attach_new_frame(child, address))
            return false;
        if (!frame_behind(original)->filled)
            continue;

        pde_t pde = *pde_for(child, address);
        for (uint32_t offset = 0; offset < HUGE_PAGE_SIZE; offset += PAGE_SIZE)
            page_copy(memory_behind(pde) + offset, memory_behind(original) + offset);
        frame_behind(pde)->filled = true;
    }
    return true;
}

static const struct region_ops huge_ops = {
    .name = "huge pages",
    .page_size = HUGE_PAGE_SIZE,
    .fault = huge_fault,
    .hide = huge_hide,
    .discard = huge_discard,
    .resident = huge_resident,
    .remove = huge_remove,
    .fork = huge_fork,
};

vaddr_t huge_find_gap(struct space *space, uint32_t size)
{
    return ROUND_UP(map_find_gap(space, size + HUGE_PAGE_SIZE - PAGE_SIZE), HUGE_PAGE_SIZE);
}

int huge_add(struct space *space, const struct region *model)
{
    struct region region = *model;

    region.ops = &huge_ops;
    int error = map_add(space, &region);
    if (error)
        return error;

    /* No other region touches these PDEs, so map_add has freed any table that they led to. */
    for_each_huge_page(address, region.start, region.end) {
        if (!attach_new_frame(space, address)) {
            map_remove(space, region.start, region.end);
            return -ENOMEM;
        }
    }
    return 0;
}
