#include "mm/pagetable.h"

#include "lib/page_ops.h"
#include "mm/heap/phys.h"

/* A PDE allows everything, so that each PTE alone decides. */
#define PDE_ALLOW_ALL (PTE_PRESENT | PTE_WRITABLE | PTE_USER)

pte_t *pagetable_find(const pde_t *directory, vaddr_t address)
{
    pde_t pde = directory[directory_index(address)];

    if (!pde_leads_to_table(pde))
        return NULL;

    pte_t *table = phys_to_kernel(pte_address(pde));
    return &table[table_index(address)];
}

pte_t *pagetable_find_or_create(pde_t *directory, vaddr_t address)
{
    pde_t *pde = &directory[directory_index(address)];

    if (!(*pde & PTE_PRESENT)) {
        pte_t *table = phys_alloc();
        if (!table)
            return NULL;
        page_clear(table);
        *pde = kernel_to_phys(table).value | PDE_ALLOW_ALL;
    }
    return pagetable_find(directory, address);
}

void *pagetable_access(pde_t *directory, vaddr_t address, bool write)
{
    pde_t *pde = &directory[directory_index(address)];
    bool huge = *pde & PDE_HUGE;
    pte_t *entry = huge ? pde : pagetable_find(directory, address);
    pte_t needed = PTE_PRESENT | PTE_USER | (write ? PTE_WRITABLE : 0);

    if (!entry || (*entry & needed) != needed)
        return NULL;
    *entry |= PTE_ACCESSED | (write ? PTE_DIRTY : 0);
    return (char *)phys_to_kernel(pte_address(*entry)) + address % (huge ? TABLE_SPAN : PAGE_SIZE);
}
