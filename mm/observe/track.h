/*
 * Exact tracking. The MMU only sets bits, so to see every reference we keep the PTE of each
 * resident page not present. An access then faults; the handler tells the policy and exposes the
 * page; and once the instruction has run (instruction.h) the page is hidden again.
 *
 * A reference is one page touched by one instruction, or by the kernel for a system call. Each
 * process has PTEs of its own, so a page exposed to one is still watched in the others, and a
 * context switch in mid-instruction neither hides a reference nor repeats one.
 */
#pragma once

#include "mm/fault.h"

/* Sets pool.tracking. A replay is tracked exactly, and a program may have a window (window.h). */
void track_choose(bool wanted);

/* The handler has exposed fault->page. */
void track_reference(const struct fault *fault);

/* Has the instruction single-stepped, if that is how its end must be noticed. */
void track_ask_for_step(struct space *space, struct trap_frame *frame);

/* Hides the pages exposed to the instruction that has run. */
void track_hide_pages(struct space *space);

/* For both kinds of tracking: the fault is one reference. */
void track_tell_policy(const struct fault *fault);
