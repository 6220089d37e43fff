/*
 * The mechanism's side of the policy interface: finds a policy by name, makes instances of it and
 * tells them what happens. The kernel, the native engine and the unit tests share this file.
 */
#pragma once

#include "mm/policy/policy.h"

unsigned policy_type_count(void);
const struct policy_type *policy_type_at(unsigned index);     /* in order of rank */
const struct policy_type *policy_type_find(const char *name); /* NULL if there is none */

/* Whether the policy names `setting` among its conventions. */
bool policy_type_obeys(const struct policy_type *type, const char *setting);

/* Whether every reference must be reported, and whether a loading access must leave R clear. */
bool policy_type_tracks(const struct policy_type *type, const struct settings *values, bool replay);
bool policy_type_loads_unreferenced(const struct policy_type *type, const struct settings *values);

/* Instances share `frames`, the pool's table of values->frames entries. NULL means no memory. */
struct policy *instance_create(const struct policy_type *type, const struct settings *values,
                               struct policy_page **frames);

/* Forgets every page that the instance still knows. */
void instance_destroy(struct policy *policy);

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

/* The rule that the instance's lists break, or NULL. */
const char *instance_check(struct policy *policy);
