/* System calls for which the small C library has no function. Each gives -1 and sets errno. */
#pragma once

#include "lib/linux_layout.h"
#include "tests/guest/common/pages.h"

#define CALL(name, ...) syscall(SYS_##name, __VA_ARGS__)

static inline struct stat64 status_of(int fd)
{
    struct stat64 status;

    OK(CALL(fstat64, fd, &status));
    return status;
}

/* Reads what there is, up to 63 bytes, and compares. */
#define CHECK_READS(fd, expected)                                                                  \
    do {                                                                                           \
        char got[64] = "";                                                                         \
        OK(read(fd, got, sizeof got - 1));                                                         \
        CHECK_TEXT(got, expected);                                                                 \
    } while (0)
