/* A pager that keeps the pages that it has taken back in its own memory, compressed. */
#pragma once

#include "lib/base.h"

enum victim_rule { OLDEST_PAGE, NEWEST_PAGE };

struct server_report {
    uint32_t faults, stored_pages, stored_bytes;
};

/* Serves the faults of a pager already created, in `frames` frames, until no client is left. */
void server_run(uint32_t pages, uint32_t frames, enum victim_rule rule,
                struct server_report *report);
