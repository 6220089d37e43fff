/* What may come before the first reference: titles, column headings and a label. */
#pragma once

#include "tools/lines.h"

/*
 * Gives the first line of references, without its label, and notes what was skipped. Where pages
 * are `run_together`, a line of one word is references and not a title.
 */
bool preamble_skip(struct line *line, bool run_together);

/* The same without the notes, for a look at the sample. */
bool preamble_pass(struct line *line);
