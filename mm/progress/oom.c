#include "mm/progress/oom.h"

#include "mm/frame.h"
#include "mm/heap/tables.h"
#include "mm/pagetable.h"
#include "mm/progress/kill.h"

static uint32_t pages_used(const struct space *space)
{
    return space->mapped + space->outside_pool + pagetable_count_tables(space->directory);
}

/* One that is dying already will do. A system program goes only if it alone is to blame. */
static struct space *choose_victim(struct space *needy)
{
    struct space *largest = NULL;

    for_each_space(space) {
        if (space->thread->killed)
            return space;
        if (!space->thread->system && (!largest || pages_used(space) >= pages_used(largest)))
            largest = space;
    }
    return largest ? largest : needy;
}

void oom_make_room(struct space *space, const char *what_ran_out)
{
    struct space *victim = choose_victim(space);

    if (!victim->thread->killed)
        space_kill(victim, SIGKILL, "%s, and with %u pages it is the largest process", what_ran_out,
                   pages_used(victim));
    if (!space->thread->killed)
        thread_sleep(&pool.changed); /* which the end of any process wakes */
}
