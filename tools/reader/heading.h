/* A table's heading, which names the columns as --columns does, in the words that books use. */
#pragma once

#include "tools/reader/fields.h"
#include "tools/reader/lines.h"

struct heading {
    struct line line, first_row;
    struct meanings columns;
    struct text names[MEANINGS_MAX];
    char delimiter;
};

/* Looks among the sample's first lines for one that names a page or an address, and other things.
 */
bool heading_find(struct heading *heading);

/* Makes the sample start below it, with a note on each title above it and each column left out. */
void heading_skip(const struct heading *heading);
