#pragma once

#include "lib/linux.h"

/* The kernel gives none of these, but programs name them. */
#define ENXIO       6
#define ENOTDIR     20
#define EISDIR      21
#define ENFILE      23
#define ENOTTY      25
#define EROFS       30
#define EPIPE       32
#define EDOM        33
#define EOPNOTSUPP  95
#define ENOTSUP     EOPNOTSUPP
#define EWOULDBLOCK EAGAIN

extern int errno;
