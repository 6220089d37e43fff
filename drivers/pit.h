/* Channel 0 of the 8254 interval timer, used as an alarm that rings once. */
#pragma once

#include "lib/base.h"

#define PIT_HZ        1193182u
#define PIT_MAX_COUNT 65535u

/* Raises IRQ_TIMER after count / PIT_HZ seconds, in place of any earlier alarm. */
void pit_arm(uint16_t count);

/* How much of that count is left: 0 once the alarm has rung. */
uint16_t pit_ticks_left(void);
