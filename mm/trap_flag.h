/* Single-stepping a program with the trap flag, without the program noticing. */
#pragma once

#include "mm/space.h"

void trap_flag_set(struct space *space, struct trap_frame *frame);

/* After the step, while the instruction's pages are still mapped. */
bool trap_flag_program_wants_trap(struct space *space);
void trap_flag_restore(struct space *space, struct trap_frame *frame);
