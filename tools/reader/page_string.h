/* Reads reference strings: the formats `pages` and `digits`. */
#pragma once

#include "tools/reader/layout.h"

/* Sets the rules for the sample's tokens, and says whether its pages have processes, as in A:1. */
bool page_string_choose_rules(const struct layout *layout);

/* Is given each reference. numbering_add is one. */
typedef void reference_function(uint32_t page, bool write, uint64_t line);

/* With a page size, numbers are addresses. */
void page_string_read(const struct layout *layout, reference_function *add);
