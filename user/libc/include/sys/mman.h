#pragma once

#include <sys/types.h>

#include "lib/linux.h"

#define MAP_FAILED ((void *)-1)
#define MAP_ANON   MAP_ANONYMOUS
#define MAP_FILE   0
#define MAP_STACK  0x20000 /* a hint, which Linux ignores too */

void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset);
int munmap(void *address, size_t size);
void *mremap(void *address, size_t size, size_t new_size, int flags, ...);
int mprotect(void *address, size_t size, int protection);
int msync(void *address, size_t size, int flags);
int mincore(void *address, size_t size, unsigned char *resident);
int madvise(void *address, size_t size, int advice);
int mlock(const void *address, size_t size);
int munlock(const void *address, size_t size);
int mlockall(int flags);
int munlockall(void);
