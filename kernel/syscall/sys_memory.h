/* System calls on the address space. They check what Linux checks; mm/map/map.h does the work. */
#pragma once

#include "boot/layout.h"

int sys_brk(vaddr_t end);
int sys_mmap2(vaddr_t address, uint32_t size, uint32_t protection, uint32_t flags,
              uint32_t descriptor, uint32_t first_page);
int sys_munmap(vaddr_t start, uint32_t size);
int sys_mremap(vaddr_t start, uint32_t size, uint32_t new_size, uint32_t flags, vaddr_t to);
int sys_mprotect(vaddr_t start, uint32_t size, uint32_t protection);
int sys_msync(vaddr_t start, uint32_t size, uint32_t flags);
int sys_mincore(vaddr_t start, uint32_t size, vaddr_t answers);
int sys_madvise(vaddr_t start, uint32_t size, uint32_t advice);
int sys_mlock(vaddr_t address, uint32_t size, bool lock, uint32_t flags);
int sys_mlockall(uint32_t flags);
int sys_munlockall(void);
