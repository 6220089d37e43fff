/*
 * One instruction can need six pages at once, and a policy such as MRU would evict each to make
 * room for the next, for ever. So a page faulted in for an instruction is held, which means not
 * evictable, until the instruction has run (instruction.h).
 */
#pragma once

#include "mm/page.h"

void hold_page(struct space *space, struct page *page, bool just_loaded);
void hold_release_page(struct space *space, struct page *page);
void hold_release_all(struct space *space);
