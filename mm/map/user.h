/*
 * The kernel's access to a program's memory. It never follows a program's pointer: it pins one page
 * at a time, faulting it in as the program would, and uses the frame's own address.
 */
#pragma once

#include "mm/space.h"

/*
 * The kernel address of the byte at `address`, good to the end of its page, or NULL if the program
 * could not make that access or has been killed. May sleep. The page stays until user_unpin,
 * which must come before the caller next sleeps: an older instruction may take a sleeper's holds.
 */
void *user_pin(struct space *space, vaddr_t address, bool write);
void user_unpin(struct space *space);

/* How much of [address, address + size) lies in the first page. */
static inline uint32_t user_part(vaddr_t address, uint32_t size)
{
    return MIN(size, PAGE_SIZE - address % PAGE_SIZE);
}

/* False stands for EFAULT. */
bool user_read(struct space *space, void *target, vaddr_t source, uint32_t size);
bool user_write(struct space *space, vaddr_t target, const void *source, uint32_t size);

/* Returns the string's length, -EFAULT, or -ENAMETOOLONG if it and its NUL exceed `size`. */
int user_read_string(struct space *space, char *target, vaddr_t source, uint32_t size);

/* Takes a fault on the page, even if it is present. False if that fails. May sleep. */
bool user_touch(struct space *space, vaddr_t address, bool write);

/* Faults in every page of [start, end) that can be, locking those of locked regions. */
void user_populate(struct space *space, vaddr_t start, vaddr_t end);
