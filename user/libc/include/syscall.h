/* Another name for <sys/syscall.h>, where Linux has one too. */
#pragma once

#include <sys/syscall.h>
