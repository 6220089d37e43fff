/* Reads a table, a reference a line, by the columns of its layout. */
#pragma once

#include "tools/reader/layout.h"

struct row {
    struct text access, place, process; /* as written; `place` is the page or the address */
    uint64_t address, surplus;
    bool write, has_surplus;
    bool switches; /* no reference: `place` names the process that runs from here on */
};

bool rows_parse(const struct layout *layout, struct text line, struct row *row);

/* Settles the radix and the delimiter if nothing has. */
void rows_read(struct layout *layout);
