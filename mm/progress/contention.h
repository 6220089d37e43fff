/*
 * What a fault does when no frame is to be had.
 *
 * Holds (mm/hold.h) could deadlock, each process having some of the frames and waiting for more.
 * So every faulting instruction draws a ticket, and when nothing is evictable the oldest has its
 * way: the others give up their holds and wait.
 */
#pragma once

#include "mm/evict.h"

/* The ticket of the process's instruction, drawn now if it has none. */
uint64_t contention_ticket(struct space *space);

/* Whether an older instruction is waiting for a frame, and so has first claim on one. */
bool contention_must_give_way(struct space *space);

/* Waits, takes holds from others, or kills, until it is worth trying for a frame again. */
void contention_overcome(enum obstacle obstacle, struct space *space);
void contention_stop_waiting(struct space *space);
