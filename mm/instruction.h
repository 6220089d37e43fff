/*
 * Noticing that a faulting instruction has run, which is when its holds end. The cheap sign is that
 * the registers differ at the next trap; EIP alone would not do, since a loop comes back to it. The
 * sure sign is a single step.
 */
#pragma once

#include "mm/hold.h"

/* At a page fault, before the handler: is this still the same instruction? */
void instruction_note_fault(struct space *space, struct trap_frame *frame);

/* After the handler: remembers the registers. */
void instruction_restart(struct space *space, struct trap_frame *frame);

/* At an interrupt. */
void instruction_note_interrupt(struct space *space, struct trap_frame *frame);

/* At a debug trap. Returns false if the program itself asked for it. */
bool instruction_note_step(struct space *space, struct trap_frame *frame);

/* It has run. A system call calls this on entry, since INT gives no debug trap. */
void instruction_finish(struct space *space, struct trap_frame *frame);

/* Ends the holds of an instruction, or of the kernel's own access to a page. */
void instruction_let_go(struct space *space);
