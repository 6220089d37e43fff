/* Physical memory, by the frame. The pool, page tables, the RAM disk and the heap all draw on it.
 */
#pragma once

#include "boot/boot_info.h"
#include "boot/layout.h"

#define POISON 0xA5 /* fills freed memory when check=on */

void phys_init(const struct boot_info *boot);

/* Memory that is not zeroed, by its kernel address, or NULL. */
void *phys_alloc(void);
void *phys_alloc_run(uint32_t count, uint32_t alignment); /* both in frames */

void phys_free(void *memory);
void phys_free_run(void *memory, uint32_t count);

uint32_t phys_frames_total(void);
uint32_t phys_frames_free(void);

/* Every allocator asks this first. It is how fail_alloc makes a program's Nth allocation fail. */
bool allocation_should_fail(void);
