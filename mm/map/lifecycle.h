/* The beginning and end of an address space. */
#pragma once

#include "mm/space.h"

/* Makes the zeroed `space` an empty address space for `thread`. False: no memory. */
bool space_create(struct space *space, struct thread *thread);

/*
 * Gives the empty `child` all that `parent` maps, copying no page: both map the same pages
 * read-only, until one of them writes. False: no memory, and the child holds part.
 */
bool space_fork(struct space *parent, struct space *child);

/* Empties the current process's space, for exec or exit. May sleep. */
void space_clear(struct space *space);

/* Frees what is left. Its counts can still be read. */
void space_destroy(struct space *space);
