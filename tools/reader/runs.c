#include "tools/reader/runs.h"

#include <ctype.h>

#include "tools/reader/tokens.h"

/* The term that came so many before the latest. */
static struct term recent(const struct run *run, unsigned before)
{
    return run->recent[(run->count - before) % COUNT_OF(run->recent)];
}

/* Runs go through numbers, through P1, P2 and so on, or through the alphabet. */
static bool is_lone_letter(struct term term)
{
    return term.key.number == NO_NUMBER;
}

static uint64_t place(struct term term)
{
    return is_lone_letter(term) ? term.key.letter : term.key.number;
}

static bool are_alike(struct term a, struct term b)
{
    if (a.key.process != b.key.process || a.write != b.write ||
        is_lone_letter(a) != is_lone_letter(b))
        return false;
    if (!is_lone_letter(a))
        return a.key.letter == b.key.letter;
    return a.key.letter < 0x80 && b.key.letter < 0x80 &&
           !isupper((int)a.key.letter) == !isupper((int)b.key.letter);
}

static uint64_t distance(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

/* "1, 2, 4, ..., 64" does not go on in steps of 2. */
static bool is_geometric(const struct run *run)
{
    uint64_t a = place(recent(run, 2)), b = place(recent(run, 1)), c = place(recent(run, 0));

    return run->count > 2 && are_alike(recent(run, 2), recent(run, 0)) && a && c && a != b &&
           a * c == b * b;
}

/* The size of a step towards `last`, or 0. */
static uint64_t find_step(const struct run *run, struct term last, bool range)
{
    uint64_t before = place(recent(run, 1)), first = place(recent(run, 0)), end = place(last);

    if (!are_alike(recent(run, 0), last) || first == end)
        return 0;
    if (range || run->count == 1 || !are_alike(recent(run, 1), last))
        return 1;
    uint64_t step = distance(before, first);
    if (step && (before < first) == (first < end) && distance(first, end) % step == 0)
        return is_geometric(run) ? 0 : step;
    return run->follows_run && run->count == 2; /* as in "1, ..., 5, 1, ..., 5" */
}

bool run_fill(struct run *run, struct term last, bool range, void (*add)(struct term))
{
    struct term term = recent(run, 0);
    uint64_t step = find_step(run, last, range), end = place(last);

    if (!step)
        return false;
    for (uint64_t at = place(term); distance(at, end) > step;) {
        at = at < end ? at + step : at - step;
        if (is_lone_letter(last))
            term.key.letter = (uint32_t)at;
        else
            term.key.number = at;
        add(term);
    }
    run->count = 0;
    run->follows_run = true;
    return true;
}
