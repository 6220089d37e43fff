#include "mm/observe/track.h"

#include "lib/json.h"
#include "mm/instance.h"
#include "mm/observe/future.h"
#include "mm/observe/record.h"
#include "mm/observe/replay.h"
#include "mm/pagetable.h"
#include "mm/progress/trap_flag.h"

#define PROGRESS_REFERENCES (1u << 20)

void track_choose(bool wanted)
{
    bool exact = replay.space || (settings.track != TRACK_WINDOW && trap_flag_works());

    pool.tracking = !wanted ? NOT_TRACKED : exact ? TRACKED_EXACTLY : TRACKED_BY_WINDOW;
}

void track_tell_policy(const struct fault *fault)
{
    stats.references++;
    if (!fault->loaded)
        instance_referenced(&fault->page->policy);
    if (future_state == FUTURE_FOLLOWED)
        future_advance(fault->address);
}

OUT_OF_LINE static void report_progress(void)
{
    json_begin_event("progress");
    json_number("references", stats.references);
    json_end_event();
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

    track_tell_policy(fault);
    if (stats.references % PROGRESS_REFERENCES == 0 && !replay.space)
        report_progress();
}

void track_hide_pages(struct space *space)
{
    struct tracking *tracking = &space->tracking;

    for (unsigned i = 0; i < tracking->count; i++) {
        pte_t *pte = pagetable_find(space->directory, tracking->exposed[i]);
        bool present = *pte & PTE_PRESENT;
        /* The error code told of the first access only. D tells whether any was a write. */
        if (settings.record)
            record_reference(tracking->exposed[i], present && (*pte & PTE_DIRTY));
        if (present)
            mapping_hide(mapping_behind(pte));
    }
    tracking->count = 0;
}

void track_ask_for_step(struct space *space, struct trap_frame *frame)
{
    /* If a replay goes to another page next, that trap can hide this one, and save the step. */
    if (space->tracking.count && !replay_moves_on())
        trap_flag_set(space, frame);
}
