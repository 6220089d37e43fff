/*
 * The frames belong to the pager, outside the pool. A client's PTEs only borrow them and can be
 * cleared at any time, so there is no struct page and nothing for a policy to see.
 * A client's region names its pager by a number that is never used again, and so may outlive it.
 */
#include "mm/special/pager.h"

#include "mm/fault.h"
#include "mm/heap/kmalloc.h"
#include "mm/heap/phys.h"
#include "mm/hold.h"
#include "mm/map/map.h"
#include "mm/map/user.h"
#include "mm/pagetable.h"

struct pager {
    uint32_t id, page_count, resident;
    bool had_clients;
    struct list requests; /* oldest first */
    struct wait_queue idle;
    struct pager_page {
        void *memory; /* or NULL */
        bool dirty;   /* collected from PTEs as they are cleared */
    } pages[];
};

/* On the stack of a client that waits. */
struct waiter {
    struct list link;
    struct thread *thread;
    struct pager_request request;
    struct timer patience;
};

static struct pager *pager_of(const struct region *region)
{
    for_each_space(space)
        if (space->pager && space->pager->id == region->pager_id)
            return space->pager;
    return NULL;
}

/* Clears the PTEs for the pager's pages [first, end) in one region of one client. */
static void unmap_in(struct space *client, const struct region *region, struct pager *pager,
                     uint32_t first, uint32_t end)
{
    first = MAX(first, region_file_index(region, region->start));
    end = MIN(end, region_file_index(region, region->end));
    for (uint32_t index = first; index < end; index++) {
        vaddr_t address = (index - region->file_shift) * PAGE_SIZE;
        pte_t *pte = pagetable_find(client->directory, address);
        if (!pte || !*pte)
            continue;
        pager->pages[index].dirty |= (*pte & PTE_DIRTY) != 0;
        *pte = 0;
        tlb_flush_page(address); /* the loan of the frame is over */
    }
}

static void unmap_everywhere(struct pager *pager, uint32_t first, uint32_t end)
{
    for_each_space(client)
        for_each_region(region, client)
            if (region->pager_id == pager->id)
                unmap_in(client, region, pager, first, end);
}

static void wake_waiters(struct pager *pager, uint32_t first, uint32_t end)
{
    list_for_each_safe(waiter, &pager->requests, struct waiter, link) {
        if (waiter->request.page >= first && waiter->request.page < end) {
            list_remove(&waiter->link);
            thread_wake(waiter->thread);
        }
    }
}

static void lose_patience(struct timer *timer)
{
    thread_wake(CONTAINER_OF(timer, struct waiter, patience)->thread);
}

/* The pager may die during any sleep, so it is looked up afresh after each. */
static enum fault_result wait_for_page(struct fault *fault, struct waiter *waiter)
{
    for (struct pager *pager; (pager = pager_of(fault->region));) {
        if (pager->pages[waiter->request.page].memory)
            return FAULT_DONE;
        if (pager == fault->space->pager)
            return FAULT_OWN_PAGER;
        if (waiter->thread->killed)
            return FAULT_RETRY;

        if (list_empty(&waiter->link)) { /* not yet asked, or supplied and taken back already */
            list_append(&pager->requests, &waiter->link);
            timer_start(&waiter->patience, clock_from_us(settings.pager_ms * 1000ull));
        } else if (!timer_running(&waiter->patience)) {
            return FAULT_PAGER_SILENT;
        }
        hold_release_all(fault->space); /* the pager may need those frames in order to answer */
        thread_wake_all(&pager->idle);
        thread_rest(NULL);
    }
    return FAULT_PAGER_GONE;
}

static enum fault_result pager_fault(struct fault *fault)
{
    uint32_t index = region_file_index(fault->region, fault->address);
    struct waiter waiter = {
        .link = LIST_INIT(waiter.link),
        .thread = fault->space->thread,
        .request = {.pid = fault->space->pid, .page = index, .write = fault->write},
        .patience = TIMER_INIT(waiter.patience, lose_patience),
    };

    enum fault_result result = wait_for_page(fault, &waiter);
    timer_stop(&waiter.patience);
    list_remove(&waiter.link);
    if (result != FAULT_DONE)
        return result;

    pte_t *pte = pagetable_find_or_create(fault->space->directory, fault->address);
    if (!pte)
        return FAULT_NO_MEMORY;
    /* An entry that is there already is right: mlock asks for pages without trying them first. */
    *pte |= kernel_to_phys(pager_of(fault->region)->pages[index].memory).value | PTE_PRESENT |
            PTE_USER | (region_allows(fault->region, true) ? PTE_WRITABLE : 0);
    fault->loaded = true;
    return FAULT_DONE;
}

/* This also serves for removal, after which the pager must see whether any client is left. */
static void pager_hide(struct space *client, struct region *region)
{
    struct pager *pager = pager_of(region);

    if (pager) {
        unmap_in(client, region, pager, 0, pager->page_count);
        thread_wake_all(&pager->idle);
    }
}

static bool pager_resident(struct space *client UNUSED, struct region *region, vaddr_t address)
{
    const struct pager *pager = pager_of(region);

    return pager && pager->pages[region_file_index(region, address)].memory;
}

/* The pages are shared, so a forked child is one more client, and there is nothing to discard. */
static const struct region_ops pager_ops = {
    .name = "memory of a pager",
    .page_size = PAGE_SIZE,
    .fault = pager_fault,
    .hide = pager_hide,
    .resident = pager_resident,
    .remove = pager_hide,
};

int pager_create(struct space *server, uint32_t page_count)
{
    static uint32_t last_id;

    if (server->pager)
        return -EBUSY;
    if (page_count == 0 || page_count > PAGER_MAX_PAGES)
        return -EINVAL;

    struct pager *pager = kmalloc(sizeof *pager + page_count * sizeof *pager->pages);
    if (!pager)
        return -ENOMEM;
    pager->id = ++last_id;
    pager->page_count = page_count;
    list_init(&pager->requests);
    list_init(&pager->idle.threads);
    server->pager = pager;
    return 0;
}

static void free_frame(struct space *server, void *memory)
{
    phys_free(memory);
    server->pager->resident--;
    server->outside_pool--;
}

void pager_destroy(struct space *server)
{
    struct pager *pager = server->pager;

    unmap_everywhere(pager, 0, pager->page_count);
    wake_waiters(pager, 0, pager->page_count);
    for (uint32_t index = 0; index < pager->page_count; index++)
        if (pager->pages[index].memory)
            free_frame(server, pager->pages[index].memory);
    kfree(pager);
    server->pager = NULL;
}

int pager_map(struct space *client, struct space *server)
{
    uint32_t size = server->pager->page_count * PAGE_SIZE;
    vaddr_t start = map_find_gap(client, size);
    struct region model = {
        .start = start,
        .end = start + size,
        .kind = REGION_ANONYMOUS,
        .protection = PROT_READ | PROT_WRITE,
        .shared = true,
        .file_shift = -(start / PAGE_SIZE),
        .ops = &pager_ops,
        .pager_id = server->pager->id,
    };
    int error = start ? map_add(client, &model) : -ENOMEM;

    server->pager->had_clients |= !error;
    return error ? error : (int)start;
}

static bool has_clients(const struct space *server)
{
    for_each_space(client)
        for_each_region(region, client)
            if (region->pager_id == server->pager->id && client != server)
                return true;
    return false;
}

int pager_wait(struct space *server, struct pager_request *request)
{
    struct pager *pager = server->pager;

    while (list_empty(&pager->requests)) {
        if (server->thread->interrupted)
            return -EINTR;
        if (pager->had_clients && !has_clients(server))
            return -ESRCH;
        thread_rest(&pager->idle);
    }
    *request = list_first(&pager->requests, struct waiter, link)->request;
    return 0;
}

int pager_supply(struct space *server, uint32_t index, vaddr_t buffer)
{
    struct pager *pager = server->pager;

    if (index >= pager->page_count)
        return -EINVAL;
    if (pager->pages[index].memory)
        return -EEXIST;

    /* Nobody else can take these frames back, so they have the limit that locked ones have. */
    bool allowed = pager->resident < settings.lock_limit / (PAGE_SIZE / KIB);
    stats.lock_refusals += !allowed;
    void *memory = allowed ? phys_alloc() : NULL;
    if (!memory)
        return -ENOMEM;
    if (!user_read(server, memory, buffer, PAGE_SIZE)) {
        phys_free(memory);
        return -EFAULT;
    }
    pager->pages[index] = (struct pager_page){memory, false};
    pager->resident++;
    server->outside_pool++;
    wake_waiters(pager, index, index + 1);
    return 0;
}

int pager_reclaim(struct space *server, uint32_t index, vaddr_t buffer)
{
    struct pager *pager = server->pager;

    if (index >= pager->page_count)
        return -EINVAL;

    struct pager_page *page = &pager->pages[index];
    void *memory = page->memory;
    if (!memory)
        return -ENOENT;

    /* The copy may sleep. A client that comes meanwhile must wait, or its write could be lost. */
    unmap_everywhere(pager, index, index + 1);
    page->memory = NULL;
    if (page->dirty && !user_write(server, buffer, memory, PAGE_SIZE)) {
        page->memory = memory;
        wake_waiters(pager, index, index + 1);
        return -EFAULT;
    }
    free_frame(server, memory);
    return page->dirty;
}
