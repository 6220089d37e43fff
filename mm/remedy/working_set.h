/*
 * Estimates a process's working set: the pages that it has used in the last `tau` ms of its own
 * running time, resident or not. Each sample stamps the pages whose A bit is set.
 */
#pragma once

#include "mm/page.h"

/* Whether the settings call for the estimate. */
bool working_set_is_measured(void);

void working_set_sample(struct space *space);

/* The same, unless the process has run so little since the last that it is not worth the time. */
void working_set_sample_if_due(struct space *space);

bool working_set_holds(const struct mapping *mapping);
