/* Standard input as lines, whatever ends them, in constant memory. */
#pragma once

#include "tools/reply.h"

struct line {
    struct text text; /* without leading blanks; the byte at text.end can be read */
    uint64_t number;
    bool continued; /* a later piece of a line too long for the buffer, cut between two words */
};

/* Gives the next line that is neither blank nor a comment. It is valid until the next call. */
bool lines_next(struct line *line);

/*
 * Goes back to the start of the sample: the first megabyte, from which the format is recognised.
 * Lines then stay valid, and end with the sample. After lines_go_on() there is no going back.
 */
struct text lines_sample(void);
void lines_go_on(void);

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Both read at *cursor and move it. They fail on no digits and on more than 64 bits. */
bool scan_decimal(const char **cursor, const char *end, uint64_t *value);
bool scan_hexadecimal(const char **cursor, const char *end, uint64_t *value); /* 0x optional */
