#include "mm/observe/debug.h"

#include "mm/page.h"

/* The compiler cannot see gdb read, write and call these, and must not optimise them away. */
#define FOR_GDB __attribute__((used))

FOR_GDB struct debug_wanted debug_wanted;
FOR_GDB volatile struct debug_stop debug_stop;
FOR_GDB struct debug_description debug_description;

static bool matches(const struct debug_pattern *pattern, vaddr_t address, int pid, unsigned kind)
{
    uint32_t differences = ((address ^ pattern->address) & pattern->address_mask) |
                           (((uint32_t)pid ^ pattern->pid) & pattern->pid_mask);

    return differences < pattern->kinds[kind]; /* none, and the kind is wanted: with no branch */
}

bool debug_fault_matches(uint32_t number, vaddr_t address, int pid, unsigned kind)
{
    /* With no number wanted, the subtraction wraps round and skips them all. */
    debug_wanted.skip = settings.trace | debug_wanted.has_patterns ? 0 : debug_wanted.number - 1;
    return number == debug_wanted.number || matches(&debug_wanted.fault, address, pid, kind);
}

bool debug_eviction_matches(const struct page *victim)
{
    const struct mapping *mapping = victim->mappings;

    return matches(&debug_wanted.eviction, mapping ? mapping->address : 0,
                   mapping ? mapping->space->pid : 0, 0);
}

FOR_GDB void debug_describe(void)
{
    struct debug_description *out = &debug_description;
    struct policy *policy = out->policy;
    const struct policy_type *type = policy->type;

    out->hand = type->hand ? type->hand(policy) : NO_FRAME;
    out->state[0] = '\0';
    if (type->describe)
        type->describe(policy, out->state, sizeof out->state);

    for (uint32_t i = 0; i < DEBUG_NOTES; i++) {
        uint32_t frame = out->first_frame + i;
        struct policy_page *page = frame < policy->frame_count ? policy->frames[frame] : NULL;

        out->notes[i][0] = '\0';
        if (page && type->describe_page)
            type->describe_page(page->policy, page, out->notes[i], sizeof out->notes[i]);
    }
}
