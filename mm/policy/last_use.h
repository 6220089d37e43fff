/*
 * The time of last use that working-set and wsclock keep for each page. It is in the virtual time
 * of the page's owner, so a process that is kept waiting does not lose its working set.
 */
#pragma once

#include "mm/policy/policy.h"

static inline void last_use_stamp(struct policy_page *page)
{
    *PAGE_NOTE(page, uint32_t) = page_owner_time(page);
}

/* A shared page may pass to an owner whose clock is behind the stamp. It then counts as old. */
static inline uint32_t last_use_age(struct policy_page *page)
{
    return page_owner_time(page) - *PAGE_NOTE(page, uint32_t);
}

static inline void last_use_loaded(UNUSED struct policy *policy, struct policy_page *page)
{
    last_use_stamp(page);
}

/* A use is stamped before its R bit is cleared, or it would leave no trace. */
static inline void last_use_tick(struct policy *policy)
{
    for_each_resident(page, policy) {
        if (page_referenced(page)) {
            last_use_stamp(page);
            page_clear_referenced(page);
        }
    }
}

static inline void last_use_describe_page(UNUSED struct policy *policy, struct policy_page *page,
                                          char *text, size_t size)
{
    format(text, size, "%u", last_use_age(page));
}
