/* Reads reference strings: the formats `pages` and `digits`. */
#pragma once

#include "lib/base.h"

/*
 * With a `page_size`, numbers are addresses. Unless the user `chose` this format, what could be
 * meant as something else is refused.
 */
void page_string_read(uint64_t page_size, bool chose);

/* Every digit or letter is a page. */
void page_string_read_digits(void);
