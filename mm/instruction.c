#include "mm/instruction.h"

#include "mm/moment.h"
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
    ANNOUNCE(instruction_ends, space);
    hold_release_all(space);
    space->instruction.ticket = 0;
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
    if (!space->instruction.ticket)
        return; /* it has held nothing, so its end need not be noticed */
    space->instruction.active = true;
    save_registers(&space->instruction.registers, frame);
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
