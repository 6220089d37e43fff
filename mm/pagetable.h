/* Page directories and tables, as the MMU reads them. */
#pragma once

#include "mm/pte.h"

/* The kernel's half of every directory is a copy of this one's. It is in boot/entry.asm. */
extern pde_t kernel_directory[TABLE_ENTRIES];

/* Unmaps page 0, protects the kernel's code and maps its stacks. */
void pagetable_init(void);

pde_t *pagetable_create_directory(void); /* NULL when memory is gone */

/* The PTE for `address`, or NULL if there is no table for it. */
pte_t *pagetable_find(const pde_t *directory, vaddr_t address);

/* The same, making the table if need be. NULL when memory is gone. */
pte_t *pagetable_find_or_create(pde_t *directory, vaddr_t address);

/* The first PTE in use in [*address, end), with *address moved to its page; or NULL. */
pte_t *pagetable_next(const pde_t *directory, vaddr_t *address, vaddr_t end);

/*
 * Does for the kernel what the MMU does for an access from ring 3, A and D bits included.
 * Returns the kernel's address of the byte, or NULL where the MMU would fault.
 */
void *pagetable_access(pde_t *directory, vaddr_t address, bool write);

/* Frees the table for `address`, if there is one. None of its PTEs may be in use. */
void pagetable_free_table(pde_t *directory, vaddr_t address);

uint32_t pagetable_count_tables(const pde_t *directory);
