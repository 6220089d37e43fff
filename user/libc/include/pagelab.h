/* The calls that only pagelab has (lib/abi.h). On Linux each fails with ENOSYS. */
#pragma once

#include <sys/types.h>

#include "lib/abi.h"

int pagelab_stats(struct pagelab_stats *stats);

/* For system programs. `error` has room for SETTING_ERROR_MAX bytes. */
int pagelab_set(const char *settings, char *error);
pid_t pagelab_spawn(const char *path, char *const argv[], int flags);
int pagelab_poweroff(void);
