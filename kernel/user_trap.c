#include "kernel/user_trap.h"

#include "kernel/cpu/trap.h"
#include "kernel/process/explain.h"
#include "kernel/process/process.h"
#include "kernel/syscall/syscall.h"
#include "mm/fault.h"
#include "mm/observe/replay.h"
#include "mm/progress/instruction.h"
#include "mm/remedy/load_control.h"
#include "mm/setup/configure.h"
#include "mm/special/lock.h"

/* Time in ring 3 adds up as the clock on coming in, less the clock on going out. */
static cycles_t enter_kernel(struct thread *thread)
{
    cycles_t now = read_time_stamp();

    thread->user_time += now;
    total_user_time += now;
    return now;
}

static cycles_t leave_kernel(struct thread *thread)
{
    cycles_t now = read_time_stamp();

    thread->user_time -= now;
    total_user_time -= now;
    return now;
}

/* Returns whether the trap was only for exact tracking. */
static bool page_fault(struct space *space, struct trap_frame *frame)
{
    vaddr_t address = read_cr2();
    struct fault fault;

    space->traps++;
    replay_note_trap(address, frame);
    instruction_note_fault(space, frame);

    enum fault_result result =
        fault_handle(&fault, space, address, frame->error & PAGE_FAULT_WRITE);
    if (result != FAULT_DONE && result != FAULT_RETRY)
        explain_bad_access(&fault, result, frame);
    instruction_restart(space, frame);

    bool tracking_only = pool.tracking && result == FAULT_DONE && !fault.loaded;
    stats.tracking_traps += tracking_only;
    return tracking_only;
}

static bool must_wait(const struct process *self)
{
    return self->stopped || self->space.demand.suspended || memory_changing;
}

OUT_OF_LINE static void wait_to_run(struct process *self)
{
    hold_release_all(&self->space); /* the others may need those frames meanwhile */
    if (memory_changing)
        memory_wait_for_change();
    else if (self->stopped)
        thread_rest(NULL);
    else
        load_control_sit_out(&self->space);
}

/* Does all that has been put off until the process holds nothing half done. */
static void prepare_to_return(struct process *self)
{
    if (!list_empty(&pool.unlocked))
        lock_settle(&self->space);
    if (thread_should_yield)
        thread_yield();
    while (must_wait(self) && !self->thread.killed)
        wait_to_run(self);
    if (self->thread.killed)
        process_exit(STATUS_KILLED(self->thread.killed));
}

INLINE_CALLEES void user_trap(struct trap_frame *frame)
{
    struct process *self = current_process();
    cycles_t entered_at = enter_kernel(&self->thread);
    bool for_tracking = false;

    if (frame->vector == VECTOR_PAGE_FAULT) {
        for_tracking = page_fault(&self->space, frame);
    } else if (frame->vector == SYSCALL_VECTOR) {
        instruction_finish(&self->space, frame);
        syscall_dispatch(frame);
    } else if (frame->vector == VECTOR_DEBUG && instruction_note_step(&self->space, frame)) {
        for_tracking = pool.tracking;
    } else if (trap_handle_interrupt(frame)) {
        instruction_note_interrupt(&self->space, frame);
    } else {
        explain_exception(frame);
    }

    /* A trap that ends in waiting would count other processes' time. */
    for_tracking = for_tracking && !thread_should_yield && !must_wait(self);
    prepare_to_return(self);

    cycles_t left_at = leave_kernel(&self->thread);
    if (for_tracking)
        stats.tracking_time += left_at - entered_at;
}

void user_first_return(void)
{
    prepare_to_return(current_process());
    leave_kernel(current_thread);
    trap_return(thread_user_frame(current_thread));
}
