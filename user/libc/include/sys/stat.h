#pragma once

#include <sys/types.h>

#include "lib/linux.h"

/* Permissions are kept, but forbid nothing. */
#define S_IRWXU 0700
#define S_IRUSR 0400
#define S_IWUSR 0200
#define S_IXUSR 0100
#define S_IRWXG 0070
#define S_IRGRP 0040
#define S_IWGRP 0020
#define S_IXGRP 0010
#define S_IRWXO 0007
#define S_IROTH 0004
#define S_IWOTH 0002
#define S_IXOTH 0001

#define S_ISREG(mode) (((mode)&S_IFMT) == S_IFREG)
#define S_ISDIR(mode) (((mode)&S_IFMT) == S_IFDIR)
#define S_ISCHR(mode) (((mode)&S_IFMT) == S_IFCHR)

struct stat {
    mode_t st_mode; /* only the type: a file, or the console */
    off_t st_size;
};

int fstat(int fd, struct stat *status);
int stat(const char *path, struct stat *status);
