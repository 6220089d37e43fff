/* System calls on what a process has used, and what it may use. */
#pragma once

#include "boot/layout.h"

int sys_getrusage(int who, vaddr_t address);
int sys_times(vaddr_t address);
