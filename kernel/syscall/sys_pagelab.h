/* Our own system calls, which lib/abi.h describes. */
#pragma once

#include "boot/layout.h"

int sys_stats(vaddr_t answer_address);
int sys_replay_begin(uint32_t descriptor, vaddr_t plan_address);
int sys_replay_tick(uint32_t references_made);
int sys_replay_step(uint32_t index);
int sys_set(vaddr_t text_address, vaddr_t error_address);
int sys_poweroff(void);
