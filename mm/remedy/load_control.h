/*
 * Load control. When the processes together need more frames than there are, no way of sharing
 * them helps: some must wait. Whole processes are swapped out until the rest fit, and brought back
 * in order of waiting, with their working sets. After turn_ms they trade places, so none starves.
 */
#pragma once

#include "mm/space.h"

/* Decides who is in. A process that is put out acts on it when it next leaves the kernel. */
void load_control_tick(void);

/* For a process marked as suspended: swaps it out, waits for its turn, and swaps it in. */
void load_control_sit_out(struct space *space);
