/* The numbers for syscall() and int $0x80, as SYS_name and as __NR_name. */
#pragma once

#include "lib/linux.h"

#define __NR_exit          SYS_exit
#define __NR_fork          SYS_fork
#define __NR_read          SYS_read
#define __NR_write         SYS_write
#define __NR_open          SYS_open
#define __NR_close         SYS_close
#define __NR_waitpid       SYS_waitpid
#define __NR_unlink        SYS_unlink
#define __NR_execve        SYS_execve
#define __NR_lseek         SYS_lseek
#define __NR_getpid        SYS_getpid
#define __NR_nice          SYS_nice
#define __NR_kill          SYS_kill
#define __NR_brk           SYS_brk
#define __NR_getppid       SYS_getppid
#define __NR_munmap        SYS_munmap
#define __NR_ftruncate     SYS_ftruncate
#define __NR_mprotect      SYS_mprotect
#define __NR_msync         SYS_msync
#define __NR_mlock         SYS_mlock
#define __NR_munlock       SYS_munlock
#define __NR_mlockall      SYS_mlockall
#define __NR_munlockall    SYS_munlockall
#define __NR_sched_yield   SYS_sched_yield
#define __NR_nanosleep     SYS_nanosleep
#define __NR_mmap2         SYS_mmap2
#define __NR_mincore       SYS_mincore
#define __NR_madvise       SYS_madvise
#define __NR_exit_group    SYS_exit_group
#define __NR_clock_gettime SYS_clock_gettime
