#include "user/demos/common/demo.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void demo_require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "FAILED: %s%s%s\n", what, errno ? ": " : "", errno ? strerror(errno) : "");
    exit(EXIT_FAILURE);
}

struct pagelab_stats demo_stats(void)
{
    struct pagelab_stats stats;

    demo_require(pagelab_stats(&stats) == 0, "reading the kernel's counts");
    return stats;
}

int demo_make_file(const char *start, const char *end)
{
    char name[24];

    snprintf(name, sizeof name, "demo.%d", getpid());
    int fd = open(name, O_RDWR | O_CREAT | O_EXCL, 0600);
    demo_require(fd >= 0 && unlink(name) == 0, "creating a file");
    demo_require(write(fd, start, (size_t)(end - start)) == end - start, "writing a file");

    /* The copying filled the pool with pages that will not be used again. */
    uintptr_t first = ROUND_UP((uintptr_t)start, PAGE_SIZE);
    madvise((void *)first, ROUND_DOWN((uintptr_t)end, PAGE_SIZE) - first, MADV_PAGEOUT);
    return fd;
}
