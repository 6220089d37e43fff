/* The calls that shape the address space. */
#include <errno.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/base.h"

void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
    if ((unsigned long)offset % PAGE_SIZE) {
        errno = EINVAL;
        return MAP_FAILED;
    }
    return (void *)syscall(SYS_mmap2, address, size, protection, flags, fd,
                           (unsigned long)offset / PAGE_SIZE);
}

int munmap(void *address, size_t size)
{
    return syscall(SYS_munmap, address, size);
}

void *mremap(void *address, size_t size, size_t new_size, int flags, ...)
{
    va_list rest;

    va_start(rest, flags);
    void *target = flags & MREMAP_FIXED ? va_arg(rest, void *) : NULL;
    va_end(rest);
    return (void *)syscall(SYS_mremap, address, size, new_size, flags, target);
}

int mprotect(void *address, size_t size, int protection)
{
    return syscall(SYS_mprotect, address, size, protection);
}

int msync(void *address, size_t size, int flags)
{
    return syscall(SYS_msync, address, size, flags);
}

int mincore(void *address, size_t size, unsigned char *resident)
{
    return syscall(SYS_mincore, address, size, resident);
}

int madvise(void *address, size_t size, int advice)
{
    return syscall(SYS_madvise, address, size, advice);
}

int mlock(const void *address, size_t size)
{
    return syscall(SYS_mlock, address, size);
}

int munlock(const void *address, size_t size)
{
    return syscall(SYS_munlock, address, size);
}

int mlockall(int flags)
{
    return syscall(SYS_mlockall, flags);
}

int munlockall(void)
{
    return syscall(SYS_munlockall);
}

/* The kernel answers with the end of the heap, whether it moved or not. */
int brk(void *end)
{
    if ((void *)syscall(SYS_brk, end) == end)
        return 0;
    errno = ENOMEM;
    return -1;
}

void *sbrk(intptr_t increment)
{
    uintptr_t end = (uintptr_t)syscall(SYS_brk, 0);

    if (increment && brk((void *)(end + (uintptr_t)increment)) < 0)
        return (void *)-1;
    return (void *)end;
}

int getpagesize(void)
{
    return PAGE_SIZE;
}

long sysconf(int name)
{
    if (name == _SC_PAGESIZE)
        return PAGE_SIZE;
    errno = EINVAL;
    return -1;
}
