/*
 * load_ref=0: the access that loads a page leaves its R bit clear. The MMU sets A when that access
 * restarts, so the kernel steps the instruction and then undoes it.
 */
#pragma once

#include "mm/page.h"

void load_ref_ask_for_step(struct space *space, struct trap_frame *frame);

/* The instruction has run, and still holds its pages. */
void load_ref_undo(struct space *space);
