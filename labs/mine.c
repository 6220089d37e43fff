/*
 * Your policy, for docs/labs/beat-clock.md. Say here what its idea is, what it costs, and which
 * pattern defeats it.
 */
#include "mm/policy/policy.h"

#include "labs/missing.h"

static struct policy_page *mine_victim(struct policy *policy, struct policy_page *incoming)
{
    NOT_WRITTEN_YET();
}

POLICY(.name = "mine", .summary = "a policy of my own",
       .needs = NEEDS_REFERENCED_BIT | NEEDS_DIRTY_BIT, .victim = mine_victim);
