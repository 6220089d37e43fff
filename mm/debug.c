#include "mm/debug.h"

#include "mm/policy/policy.h"

/* The compiler cannot see gdb read, write and call these, and must not optimise them away. */
#define FOR_GDB __attribute__((used))

FOR_GDB struct debug_wanted debug_wanted;
FOR_GDB volatile struct debug_stop debug_stop;
FOR_GDB struct debug_description debug_description;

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
