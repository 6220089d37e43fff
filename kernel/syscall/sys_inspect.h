/* The system calls that show the shell what the kernel holds (lib/inspect.h). */
#pragma once

#include "boot/layout.h"

int sys_inspect(uint32_t call, vaddr_t answer_address, uint32_t which, vaddr_t address);
