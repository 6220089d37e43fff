#pragma once

#include <stddef.h>
#include <stdint.h>

typedef int pid_t;
typedef __PTRDIFF_TYPE__ ssize_t;
typedef long off_t;
typedef long time_t;
typedef long clock_t;
typedef int clockid_t;
typedef unsigned mode_t;
typedef unsigned useconds_t;
