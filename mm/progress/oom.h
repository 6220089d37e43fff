/* The last resort when swap or kernel memory has run out. */
#pragma once

#include "mm/space.h"

/* Kills the largest process, which may be the caller's `space`, and lets it die. */
void oom_make_room(struct space *space, const char *what_ran_out);
