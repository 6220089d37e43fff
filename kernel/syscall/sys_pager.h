/* The calls of external pagers (mm/special/pager.h), and one that asks where a page is. */
#pragma once

#include "boot/layout.h"

int sys_pager_create(uint32_t page_count);
int sys_pager_map(int pid);
int sys_pager_wait(vaddr_t request_address);
int sys_pager_supply(uint32_t index, vaddr_t buffer);
int sys_pager_reclaim(uint32_t index, vaddr_t buffer);

int sys_physical(vaddr_t address);
