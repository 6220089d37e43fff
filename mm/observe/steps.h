/* The `step` event, a column of the textbook's table, for the kernel and the native engine. */
#pragma once

#include "mm/policy/policy.h"

#define NO_PAGE UINT32_MAX

/* What one reference of a replay did. Pages are given by their number in the replay. */
struct step {
    uint32_t index, page;
    bool write, fault, cold;
    const char *source; /* of a faulting page's bytes: "zero" or "swap"; else NULL */
    uint32_t victim;    /* or NO_PAGE */
    bool writeback;     /* the victim was written */
    const char *reason; /* the policy's words on the victim */
};

/* Adds the frame table, as it is now, to the open event. `number` names a resident page. */
void step_write_table(struct policy *policy, uint32_t (*number)(struct policy_page *page));

/* Writes the event, with the frame table. */
void step_write_event(const struct step *step, struct policy *policy,
                      uint32_t (*number)(struct policy_page *page));

/* Writes the event for a page that has given its frame back. It comes before that of its step. */
void step_write_release(uint32_t page, bool writeback, const char *reason);

/* Of a resident set that grows and shrinks, after each reference. */
struct resident_sizes {
    uint64_t sum;
    uint32_t count, peak;
};

static inline void resident_sizes_add(struct resident_sizes *sizes, uint32_t size)
{
    *sizes = (struct resident_sizes){sizes->sum + size, sizes->count + 1, MAX(sizes->peak, size)};
}

/* Adds them to the open event, if there are any. */
void resident_sizes_write(const struct resident_sizes *sizes);
