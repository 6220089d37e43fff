/* What may come before the first reference: titles and a label. */
#pragma once

#include "tools/reader/lines.h"

#define TITLES_MAX 10 /* more prose than this is no trace */

/* Says that a line is references, although it has words: "ABCA" in `digits`, "ff R" in `rw`. */
typedef bool claim_function(struct text line);

/* Gives the sample's first line of references, without its label. `claims` may be NULL. */
bool preamble_find(struct line *first, claim_function *claims);

/* Makes the sample start at `first`, with a note on all that stood before it. */
void preamble_skip_to(const struct line *first);

/* Does both, and leaves the sample. Where there is only prose, the reader gets to refuse it. */
void preamble_skip(claim_function *claims);
