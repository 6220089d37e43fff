/* The words of a reference string. */
#pragma once

#include "tools/reader/numbering.h"

#define NO_NUMBER UINT64_MAX /* tells the page P from the page P0 */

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
    bool dashed; /* a dash joins it to what follows */

    /* Of a page: */
    struct text process; /* empty if it has none */
    struct text name;    /* without the process, and the r or w */
    struct page_key key; /* without the process */
    bool write, hexadecimal;
};

/* How tokens are read at present. */
extern struct token_rules {
    bool hexadecimal; /* 1A is a number even without 0x */
    bool processes;   /* A:1 is one token, and no label */
} token_rules;

/* Takes the next token off the front of `rest`, and says whether there was one. */
bool token_next(struct text *rest, struct token *token);

/* Whether all of `text` is one page. */
bool token_parse_page(struct text text, struct token *token);

size_t token_count(struct text text);

/* Whether it is a plain decimal number, with no mark of a read or write. */
bool token_is_count(const struct token *token);

/* The number of the page that the token names. */
uint32_t token_page(const struct token *token, uint64_t line);

/* Whether the line is prose: it has words, and nothing that looks like a run of references. */
bool token_is_title(struct text line);

/* What follows the label in "Reference string: 7 0 1". Without a label, the whole line. */
struct text token_after_label(struct text line);
