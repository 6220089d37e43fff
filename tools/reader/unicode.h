/* What slides, PDFs and other scripts put between pages, in UTF-8. */
#pragma once

#include "tools/reader/text.h"

/*
 * Replaces each Unicode space, comma, bracket, dash, arrow, ellipsis and digit by its ASCII kin,
 * which is never longer. Returns the new end.
 */
char *unicode_simplify(char *start, char *end);

/* The length of the letter, of any alphabet, at the start of `text`, or 0. */
size_t unicode_letter(struct text text, uint32_t *code);

/* How many more bytes the character that `text` ends with needs. */
size_t unicode_bytes_missing(struct text text);
