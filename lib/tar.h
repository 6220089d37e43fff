/* Reads a ustar archive in place (POSIX, pax "ustar Interchange Format"). Trusts nothing in it. */
#pragma once

#include "lib/base.h"

#define TAR_NAME_MAX    100
#define TAR_MODE_SETUID 04000

struct tar_entry {
    char name[TAR_NAME_MAX + 1]; /* without a leading "./" */
    uint32_t mode;
    const char *data;
    size_t size;
};

/* Start with {.archive = ..., .size = ...}. */
struct tar_reader {
    const char *archive;
    size_t size, position;
    const char *error; /* why reading stopped at `position`; NULL at the proper end */
};

/* Gives the next regular file, passing over directories. Returns false at the end or an error. */
bool tar_next(struct tar_reader *reader, struct tar_entry *entry);
