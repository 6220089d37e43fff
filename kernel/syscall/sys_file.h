/* System calls on files and the console. */
#pragma once

#include "mm/store/file.h"

#define PATH_SIZE (FILE_NAME_MAX + 3) /* with a leading "./" and the NUL */

/* Copies a file's name from the program. Returns 0 or -errno. */
int read_path(char path[PATH_SIZE], vaddr_t address);

int sys_open(vaddr_t path_address, uint32_t flags);
int sys_close(uint32_t descriptor);
int sys_read(uint32_t descriptor, vaddr_t buffer, uint32_t size);
int sys_write(uint32_t descriptor, vaddr_t buffer, uint32_t size);
int sys_lseek(uint32_t descriptor, int offset, uint32_t whence);
int sys_ftruncate(uint32_t descriptor, int size);
int sys_unlink(vaddr_t path_address);
