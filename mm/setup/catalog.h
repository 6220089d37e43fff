/*
 * The policies that were linked in: what each asks for, and how an instance of one is made. The
 * kernel, the native engine and the unit tests share this file.
 */
#pragma once

#include "mm/instance.h"

unsigned policy_type_count(void);
const struct policy_type *policy_type_at(unsigned index);     /* in order of rank */
const struct policy_type *policy_type_find(const char *name); /* NULL if there is none */

/* Whether this file names `setting` among its conventions; and it, or one that stands in for it. */
bool policy_type_names(const struct policy_type *type, const char *setting);
bool policy_type_obeys(const struct policy_type *type, const char *setting);

/* Whether it names `column` among those that it needs of a state table. */
bool policy_type_reads(const struct policy_type *type, const char *column);

/* Whether every reference must be reported, and whether a loading access must leave R clear. */
bool policy_type_tracks(const struct policy_type *type, const struct settings *values, bool replay);
bool policy_type_loads_unreferenced(const struct policy_type *type, const struct settings *values);

/* Instances share `frames`, the pool's table of values->frames entries. NULL means no memory. */
struct policy *instance_create(const struct policy_type *type, const struct settings *values,
                               struct policy_page **frames);

/* Forgets every page that the instance still knows. */
void instance_destroy(struct policy *policy);

/* The rule that the instance's lists break, or NULL. */
const char *instance_check(struct policy *policy);

/* Calls of policy_count_last_resort, by all instances. Each experiment sets it to 0. */
extern uint32_t last_resorts;
