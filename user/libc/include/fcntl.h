#pragma once

#include <sys/types.h>

#include "lib/linux.h"

/* pagelab's files have no permissions, but Linux wants a mode with O_CREAT. */
#define S_IRUSR 0400
#define S_IWUSR 0200
#define S_IRWXU 0700

int open(const char *path, int flags, ...);
int creat(const char *path, mode_t mode);
