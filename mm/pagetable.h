/* The walk from a directory to a PTE, as the MMU makes it. */
#pragma once

#include "mm/pte.h"

/* The PTE for `address`, or NULL if there is no table for it. */
pte_t *pagetable_find(const pde_t *directory, vaddr_t address);

/* The same, making the table if need be. NULL when memory is gone. */
pte_t *pagetable_find_or_create(pde_t *directory, vaddr_t address);

/*
 * Does for the kernel what the MMU does for an access from ring 3, A and D bits included.
 * Returns the kernel's address of the byte, or NULL where the MMU would fault.
 */
void *pagetable_access(pde_t *directory, vaddr_t address, bool write);
