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

/* Every trap passes through these, which step the program and count what tracking costs. */
void track_note_trap(struct space *space, const struct trap_frame *frame);
void track_note_fault_end(const struct fault *fault);
void track_prepare_to_return(struct space *space, struct trap_frame *frame);

/* The handler has exposed fault->page. */
void track_reference(const struct fault *fault);

/* Hides the pages exposed to the instruction that has run. */
void track_hide_pages(struct space *space);

/* Sends the references that record=on has gathered. */
void track_flush_recording(void);
