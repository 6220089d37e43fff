/* Exceptions, interrupts and system calls. The kernel runs with interrupts off. */
#pragma once

#include "kernel/cpu/trap_frame.h"

/* Whether single-stepping works, as trap_init has found. */
extern volatile bool cpu_has_trap_flag;

/* Loads the GDT and the IDT. Traps from ring 3 will go to `user_handler`. */
void trap_init(void (*user_handler)(struct trap_frame *frame));

/* Called by trap_entry.asm. */
void trap_dispatch(struct trap_frame *frame);

/* Resumes from `frame`, as the end of a trap does. */
_Noreturn void trap_return(struct trap_frame *frame);

/* Runs the device's handler if the trap is an interrupt; else returns false. */
bool trap_handle_interrupt(const struct trap_frame *frame);

const char *trap_name(uint32_t vector);
