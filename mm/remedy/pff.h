/*
 * Page-fault frequency. A process that faults more often than pff_high, in its own running time,
 * needs another frame. One that faults less often than pff_low can do with those that it is using.
 * The answer is kept in demand.pff_frames.
 */
#pragma once

#include "mm/space.h"

void pff_note_fault(struct space *space);
void pff_tick(struct space *space);
