/* System calls on processes and time. */
#pragma once

#include "boot/layout.h"

int sys_execve(vaddr_t path, vaddr_t argv, vaddr_t environment);
int sys_spawn(vaddr_t path, vaddr_t argv, uint32_t flags);
int sys_waitpid(int pid, vaddr_t status_address, uint32_t options);
int sys_kill(int pid, uint32_t signal);
int sys_getppid(void);
int sys_nice(int increment);
int sys_sched_yield(void);
int sys_nanosleep(vaddr_t duration_address);
int sys_clock_gettime(uint32_t clock, vaddr_t time_address);
