#include "mm/observe/track.h"

#include "drivers/console.h"
#include "lib/json.h"
#include "mm/instance.h"
#include "mm/observe/future.h"
#include "mm/observe/replay.h"
#include "mm/pagetable.h"
#include "mm/progress/trap_flag.h"

static uint32_t recording[1024];
static unsigned recorded;

void track_flush_recording(void)
{
    if (!recorded)
        return;
    json_begin_event("references");
    json_number("bytes", recorded * sizeof *recording);
    json_end_event();
    console_write_events((const char *)recording, recorded * sizeof *recording);
    recorded = 0;
}

static void record(vaddr_t address, bool write)
{
    recording[recorded++] = REFERENCE(address / PAGE_SIZE, write);
    if (recorded == COUNT_OF(recording))
        track_flush_recording();
}

static bool already_exposed(const struct tracking *tracking, vaddr_t address)
{
    for (unsigned i = 0; i < tracking->count; i++)
        if (tracking->exposed[i] == address)
            return true;
    return false;
}

void track_reference(const struct fault *fault)
{
    struct tracking *tracking = &fault->space->tracking;
    vaddr_t address = ROUND_DOWN(fault->address, PAGE_SIZE);

    /* An instruction that reads and then writes a copy-on-write page faults on it twice. */
    if (already_exposed(tracking, address))
        return;
    if (tracking->count == TRACK_MAX_PAGES)
        track_hide_pages(fault->space);
    tracking->exposed[tracking->count++] = address;

    stats.references++;
    if (!fault->loaded)
        instance_referenced(&fault->page->policy);
    if (future_state == FUTURE_FOLLOWED)
        future_advance(address);
}

void track_hide_pages(struct space *space)
{
    struct tracking *tracking = &space->tracking;

    for (unsigned i = 0; i < tracking->count; i++) {
        pte_t *pte = pagetable_find(space->directory, tracking->exposed[i]);
        bool present = *pte & PTE_PRESENT;
        /* The error code told of the first access only. D tells whether any was a write. */
        if (settings.record)
            record(tracking->exposed[i], present && (*pte & PTE_DIRTY));
        if (present)
            mapping_hide(mapping_behind(pte));
    }
    tracking->count = 0;
}

void track_note_trap(struct space *space, const struct trap_frame *frame)
{
    space->tracking.trapped_at = read_time_stamp();
    space->tracking.only_tracking =
        frame->vector == VECTOR_DEBUG && space->instruction.stepping && !thread_should_yield;
}

void track_note_fault_end(const struct fault *fault)
{
    /* The kernel's own accesses come through the handler too, but are no traps. */
    if (fault->loaded || thread_user_frame(current_thread)->vector != VECTOR_PAGE_FAULT)
        return;
    stats.tracking_traps++;
    fault->space->tracking.only_tracking = !thread_should_yield;
}

void track_prepare_to_return(struct space *space, struct trap_frame *frame)
{
    /* If a replay goes to another page next, that trap can hide this one, and save the step. */
    if (space->tracking.count && !replay_moves_on())
        trap_flag_set(space, frame);
    if (space->tracking.only_tracking)
        stats.tracking_time += read_time_stamp() - space->tracking.trapped_at;
}
