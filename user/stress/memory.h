/* The steps that one process takes on its own memory. Each keeps the model up to date. */
#pragma once

#include "lib/random.h"

extern struct random memory_random;

/* A number from 0 to bound - 1. */
uint32_t memory_choose(uint32_t bound);

void memory_read(void);
void memory_write(void);
void memory_map(void);
void memory_unmap(void);
void memory_protect(void);
void memory_advise(void);
void memory_free(void);
void memory_populate(void);
void memory_remap(void);
void memory_catch_fault(void);
void memory_read_maps(void);
void memory_sync(void);
void memory_lock(void);
void memory_move_break(void);
void memory_use_stack(void);
void memory_use_file(void);
void memory_copy_through_file(void);
void memory_trespass(void);

void memory_check_all(void);
