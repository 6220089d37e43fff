/* Reads --state: the textbook's table of resident pages, with their times and bits. */
#pragma once

#include "tools/reader/layout.h"

struct table_options {
    bool has_hand, has_now;
    uint64_t now;
    struct meanings columns; /* none: the heading names them */
};

/* Reads the open lines into the scene. */
void state_table_read(const struct table_options *options);
