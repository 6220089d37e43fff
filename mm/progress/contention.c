#include "mm/progress/contention.h"

#include "mm/hold.h"
#include "mm/progress/kill.h"
#include "mm/progress/oom.h"

static uint64_t last_ticket;
static unsigned waiters;

uint64_t contention_ticket(struct space *space)
{
    if (!space->instruction.ticket)
        space->instruction.ticket = ++last_ticket;
    return space->instruction.ticket;
}

static bool is_older(const struct space *other, struct space *space)
{
    return other->instruction.ticket && other->instruction.ticket < contention_ticket(space);
}

bool contention_must_give_way(struct space *space)
{
    if (waiters)
        for_each_space(other)
            if (other->instruction.waiting && is_older(other, space))
                return true;
    return false;
}

/* Takes their holds from the youngest instruction that has any, if it is younger than ours. */
static bool take_from_younger(struct space *space)
{
    struct space *youngest = space;

    for_each_space(other)
        if (other->instruction.hold_count &&
            other->instruction.ticket > contention_ticket(youngest))
            youngest = other;
    if (youngest != space)
        hold_release_all(youngest);
    return youngest != space;
}

/* Returns once it is worth trying again, or false at once if this instruction holds the pool. */
static bool wait_for_frame(struct space *space)
{
    if (space->instruction.hold_count >= pool.size)
        return false;
    if (!contention_must_give_way(space) && take_from_younger(space))
        return true;

    for_each_space(other)
        if (is_older(other, space) && (other->instruction.hold_count || other->instruction.waiting))
            hold_release_all(space);
    waiters += !space->instruction.waiting;
    space->instruction.waiting = true;
    thread_sleep(&pool.changed);
    return true;
}

void contention_stop_waiting(struct space *space)
{
    if (!space->instruction.waiting)
        return;
    space->instruction.waiting = false;
    waiters--;
    thread_wake_all(&pool.changed);
}

OUT_OF_LINE void contention_overcome(enum obstacle obstacle, struct space *space)
{
    if (obstacle == POLICY_WAITS)
        thread_sleep(&pool.changed);
    else if (obstacle == SWAP_FULL)
        oom_make_room(space, "swap is full (--set swap=N gives it N MiB)");
    else if (obstacle == NOTHING_EVICTABLE && !wait_for_frame(space))
        space_kill(space, SIGKILL,
                   "one instruction needs more pages than the pool has frames (%u); "
                   "8 are always enough",
                   pool.size);
}
