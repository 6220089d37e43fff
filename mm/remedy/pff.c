#include "mm/remedy/pff.h"

#include "mm/policy/policy.h"

/* Whether the time since the last fault is shorter than `rate` faults a second would leave. */
static bool faults_faster_than(const struct space *space, uint32_t rate)
{
    return space->thread->user_time - space->demand.last_fault < clock_from_us(1000000 / rate);
}

void pff_note_fault(struct space *space)
{
    struct demand *demand = &space->demand;

    /* One more than it has, not than it last asked for: else a starved process would ask for ever.
     */
    if (faults_faster_than(space, settings.pff_high)) {
        demand->pff_frames = MAX(demand->pff_frames, space->policy->resident_count + 1);
        shares_stale = true;
    }
    demand->last_fault = space->thread->user_time;
}

void pff_tick(struct space *space)
{
    if (!faults_faster_than(space, settings.pff_low))
        space->demand.pff_frames = MIN(space->demand.pff_frames, space->demand.working_set);
}
