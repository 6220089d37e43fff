/*
 * The words of a reference string. Python has already turned every Unicode space, comma, bracket,
 * arrow and ellipsis into its ASCII kin, and put a control character before any other symbol, so
 * a character outside ASCII is a letter.
 */
#pragma once

#include "tools/numbering.h"

enum token_kind {
    TOKEN_END,      /* of the line */
    TOKEN_PAGE,     /* 7, 0x1f, a or P1, perhaps followed by r or w */
    TOKEN_WORD,     /* other runs of letters */
    TOKEN_COLON,    /* or "=" */
    TOKEN_ELLIPSIS, /* two dots or more */
    TOKEN_STOP,     /* -1 */
    TOKEN_OTHER,
};

struct token {
    enum token_kind kind;
    struct text text;

    /* Of a page: */
    struct text name; /* without the r or w */
    struct page_key key;
    bool write, hexadecimal;
};

/* Takes the next token off the front of `rest`, and says whether there was one. */
bool token_next(struct text *rest, struct token *token);

size_t token_count(struct text text);

/* Whether this is a lone r or w, in either case. */
bool token_is_access(const struct token *token);

/* The length of the UTF-8 letter at the start of `text`, or 0. Its bytes go to *letter. */
size_t token_letter(struct text text, uint32_t *letter);

/* Whether the line is prose: it has words, and nothing that looks like a run of references. */
bool token_is_title(struct text line);

/* What follows the label in "Reference string: 7 0 1". Without a label, the whole line. */
struct text token_after_label(struct text line);
