/* The memory of directories and tables, and the kernel's own part of them. */
#pragma once

#include "mm/pte.h"

/* The kernel's half of every directory is a copy of this one's. It is in boot/entry.asm. */
extern pde_t kernel_directory[TABLE_ENTRIES];

/* Unmaps page 0, protects the kernel's code and maps its stacks. */
void pagetable_init(void);

pde_t *pagetable_create_directory(void); /* NULL when memory is gone */

/* Frees the table for `address`, if there is one. None of its PTEs may be in use. */
void pagetable_free_table(pde_t *directory, vaddr_t address);

uint32_t pagetable_count_tables(const pde_t *directory);
