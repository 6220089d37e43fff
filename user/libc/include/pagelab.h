/* The calls that only pagelab has (lib/abi.h). On Linux each fails with ENOSYS. */
#pragma once

#include <sys/types.h>

#include "lib/abi.h"

int pagelab_stats(struct pagelab_stats *stats);

/* The physical address of a byte of this process, or -1 if its page is not in memory. */
long pagelab_physical(const void *address);

/* For a process that serves other processes' faults. docs/demos.md describes them. */
int pager_create(uint32_t page_count);
void *pager_map(pid_t pager); /* fails with MAP_FAILED */
int pager_wait(struct pager_request *request);
int pager_supply(uint32_t page, const void *bytes);
int pager_reclaim(uint32_t page, void *bytes);

/* For system programs. `error` has room for SETTING_ERROR_MAX bytes. */
int pagelab_set(const char *settings, char *error);
pid_t pagelab_spawn(const char *path, char *const argv[], int flags);
int pagelab_poweroff(void);
