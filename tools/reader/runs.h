/* What an ellipsis between two pages stands for: "1, 2, ..., 9" is nine references. */
#pragma once

#include "tools/reader/numbering.h"

/* A reference as it was written: with --page-size, key.number is its address. */
struct term {
    struct page_key key;
    bool write, hexadecimal;
};

/* The terms before an ellipsis. It starts as all zeros. */
struct run {
    struct term recent[4]; /* a ring, which holds the latest at `count` */
    unsigned count;        /* of the terms since the last run's end, that included */
    bool follows_run;
};

static inline void run_note_term(struct run *run, struct term term)
{
    run->recent[++run->count % COUNT_OF(run->recent)] = term;
}

/*
 * Calls `add` for each term that lies between the latest and `last`, or says false if they make no
 * run. In a `range`, such as 1..9, the terms before the latest have no say.
 */
bool run_fill(struct run *run, struct term last, bool range, void (*add)(struct term));
