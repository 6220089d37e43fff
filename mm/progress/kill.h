/* Ending a process that cannot go on. */
#pragma once

#include "lib/linux.h"
#include "mm/space.h"

/* Says "NAME (pid N) killed: WHY". The process dies before it next runs in ring 3. */
void space_kill(struct space *space, int signal, const char *why, ...) PRINTF_LIKE(3, 4);
