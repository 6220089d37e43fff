/* How far one word is from another, for "did you mean". */
#pragma once

#include "lib/base.h"

#define SPELLING_MAX 64 /* the characters of `to` that count */

/* The characters to insert, delete, replace or swap with a neighbour to turn `from` into `to`. */
static inline unsigned spelling_distance(const char *from, const char *to)
{
    /* rows[i % 3][j] is the answer for the first i characters of one and j of the other. */
    unsigned rows[3][SPELLING_MAX + 1], length = 0, i = 0;

    for (rows[0][0] = 0; length < SPELLING_MAX && to[length]; length++)
        rows[0][length + 1] = length + 1;
    while (from[i]) {
        unsigned *row = rows[++i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (unsigned j = 1; j <= length; j++) {
            unsigned replace = above[j - 1] + (from[i - 1] != to[j - 1]);
            row[j] = MIN(replace, MIN(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                row[j] = MIN(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[i % 3][length];
}
