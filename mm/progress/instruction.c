#include "mm/progress/instruction.h"

#include "mm/observe/replay.h"
#include "mm/observe/track.h"
#include "mm/progress/trap_flag.h"

static bool same_registers(const struct trap_frame *a, const struct trap_frame *b)
{
    return a->esi == b->esi && a->eip == b->eip && a->eax == b->eax && a->ebx == b->ebx &&
           a->ecx == b->ecx && a->edx == b->edx && a->edi == b->edi && a->ebp == b->ebp &&
           a->esp == b->esp;
}

static void save_registers(struct trap_frame *to, const struct trap_frame *from)
{
    to->eax = from->eax, to->ebx = from->ebx, to->ecx = from->ecx, to->edx = from->edx;
    to->esi = from->esi, to->edi = from->edi, to->ebp = from->ebp, to->esp = from->esp;
    to->eip = from->eip;
}

void instruction_let_go(struct space *space)
{
    if (space->instruction.exposed_count)
        track_hide_pages(space);
    hold_finish(space);
}

void instruction_finish(struct space *space, struct trap_frame *frame)
{
    if (!space->instruction.active)
        return;
    if (space->instruction.stepping)
        trap_flag_restore(space, frame);
    instruction_let_go(space);
    space->instruction.active = false;
}

void instruction_note_fault(struct space *space, struct trap_frame *frame)
{
    if (space->instruction.active && !same_registers(frame, &space->instruction.registers))
        instruction_finish(space, frame);
}

void instruction_restart(struct space *space, struct trap_frame *frame)
{
    struct instruction *instruction = &space->instruction;

    if (!instruction->ticket && !instruction->exposed_count)
        return; /* its end will leave nothing to undo */
    instruction->active = true;
    save_registers(&instruction->registers, frame);

    /* If a replay goes to another page next, that trap can hide this one, and save the step. */
    if (pool.tracking ? instruction->exposed_count && !replay_moves_on()
                      : pool.load_unreferenced && instruction->hold_count)
        trap_flag_set(space, frame);
}

void instruction_note_interrupt(struct space *space, struct trap_frame *frame)
{
    if (!space->instruction.active)
        return;
    if (same_registers(frame, &space->instruction.registers))
        trap_flag_set(space, frame); /* not yet run, or spinning: either way, a step will tell */
    else
        instruction_finish(space, frame);
}

bool instruction_note_step(struct space *space, struct trap_frame *frame)
{
    stats.step_traps += space->instruction.stepping;

    bool ours = space->instruction.stepping && !trap_flag_restore(space, frame);
    instruction_finish(space, frame);
    return ours;
}
