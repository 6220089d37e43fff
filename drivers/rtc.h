/*
 * The CMOS real-time clock. Under QEMU's -icount the kernel's own clock counts instructions, and
 * may run many times too fast or too slow for someone who watches; this one keeps the wall's time.
 */
#pragma once

#include "lib/base.h"

/* A count that goes up twice a second, provided that it is read at least as often. */
uint32_t rtc_beats(void);
