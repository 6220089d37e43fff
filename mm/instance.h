/* The mechanism's side of the policy interface: tells an instance of a policy what happens. */
#pragma once

#include "mm/policy/policy.h"

static inline void instance_init_page(struct policy_page *page)
{
    page->frame = NO_FRAME;
    page->policy = NULL;
}

void instance_loaded(struct policy *policy, struct policy_page *page, uint32_t frame);
void instance_evicted(struct policy_page *page);
void instance_forget(struct policy_page *page); /* harmless if no instance knows the page */

static inline void instance_referenced(struct policy_page *page)
{
    if (page->policy->type->referenced)
        page->policy->type->referenced(page->policy, page);
}

void instance_tick(struct policy *policy);
bool instance_has_evictable(struct policy *policy);

/* The policy's choice, or NULL for "wait". Requires instance_has_evictable. */
struct policy_page *instance_victim(struct policy *policy, struct policy_page *incoming);
