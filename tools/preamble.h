/* What may come before the first reference: titles, column headings and a label. */
#pragma once

#include "tools/lines.h"

/* Says that a line is references, although it has words: "ABCA" in `digits`, "ff R" in `rw`. */
typedef bool claim_function(struct text line);

/*
 * Gives the first line of references, without its label, and notes what was skipped. `claims` is
 * NULL for a string of separate pages.
 */
bool preamble_skip(struct line *line, claim_function *claims);

/* The same without the notes, for a look at the sample. */
bool preamble_pass(struct line *line);
