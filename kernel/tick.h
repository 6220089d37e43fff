/* The periodic tick: the end of a time slice, and the heartbeat of the policies and the remedies.
 */
#pragma once

/*
 * Starts the ticks if they are not running. They stop by themselves when only system programs are
 * left, which is why a replay has no clock.
 */
void tick_start(void);

/* Stops them, so that the next experiment starts its own. */
void tick_stop(void);
