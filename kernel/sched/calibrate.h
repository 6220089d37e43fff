/* Measures the rate of a fast counter against the interval timer. */
#pragma once

#include "lib/base.h"

/* Gives its counts in a millisecond. Takes 10 ms or more, and leaves the timer's alarm set. */
uint32_t calibrate(uint64_t (*read_counter)(void));
