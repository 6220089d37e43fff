/* One experiment: programs run from a fresh file store and an empty pool, until none is left. */
#pragma once

#include "lib/settings.h"

/* `future` names the file with the programs' recorded references, for a policy that needs them. */
void experiment_begin(const struct settings *wanted, const void *archive, size_t archive_size,
                      const char *future);

/*
 * Runs the processes that have been started, takes everything down, and looks for leaks. With
 * `save` it first sends out the files that they wrote.
 */
void experiment_finish(bool save);
