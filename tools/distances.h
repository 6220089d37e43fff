/*
 * LRU distances. The distance of a reference is its page's depth in the LRU stack, from 1: the
 * fewest frames with which LRU has the page in memory.
 */
#pragma once

#include "lib/base.h"

#define DISTANCE_INFINITE 0 /* of a page's first reference */

/* For pages numbered below `pages`, at most REPLAY_MAX_PAGES. */
void distances_start(uint32_t pages);

/* Moves the page to the top of the stack and says how deep it was, in O(log pages). */
uint32_t distances_reference(uint32_t page);
