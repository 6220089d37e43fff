/* The system calls. Each returns its result, or -errno. lib/linux.h and lib/abi.h number them. */
#pragma once

#include "kernel/cpu/trap_frame.h"

void syscall_dispatch(struct trap_frame *frame);
