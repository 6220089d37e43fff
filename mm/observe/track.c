#include "mm/observe/track.h"

#include "drivers/console.h"
#include "lib/json.h"
#include "mm/instance.h"
#include "mm/observe/future.h"
#include "mm/pagetable.h"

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

static bool already_exposed(const struct instruction *instruction, vaddr_t address)
{
    for (unsigned i = 0; i < instruction->exposed_count; i++)
        if (instruction->exposed[i] == address)
            return true;
    return false;
}

void track_reference(const struct fault *fault)
{
    struct instruction *instruction = &fault->space->instruction;
    vaddr_t address = ROUND_DOWN(fault->address, PAGE_SIZE);

    /* An instruction that reads and then writes a copy-on-write page faults on it twice. */
    if (already_exposed(instruction, address))
        return;
    if (instruction->exposed_count == INSTRUCTION_MAX_PAGES)
        track_hide_pages(fault->space);
    instruction->exposed[instruction->exposed_count++] = address;

    stats.references++;
    if (!fault->loaded)
        instance_referenced(&fault->page->policy);
    if (future_state == FUTURE_FOLLOWED)
        future_advance(address);
}

void track_hide_pages(struct space *space)
{
    struct instruction *instruction = &space->instruction;

    for (unsigned i = 0; i < instruction->exposed_count; i++) {
        pte_t *pte = pagetable_find(space->directory, instruction->exposed[i]);
        bool present = *pte & PTE_PRESENT;
        /* The error code told of the first access only. D tells whether any was a write. */
        if (settings.record)
            record(instruction->exposed[i], present && (*pte & PTE_DIRTY));
        if (present)
            mapping_hide(mapping_behind(pte));
    }
    instruction->exposed_count = 0;
}
