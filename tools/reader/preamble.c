#include "tools/reader/preamble.h"

#include <inttypes.h>

#include "tools/reader/tokens.h"

/* Takes the label off `line`, and says whether the rest holds references. */
static bool holds_references(struct line *line, claim_function *claims)
{
    if (claims && claims(line->text))
        return true;
    line->text = token_after_label(line->text);
    return token_count(line->text) > 0 &&
           ((claims && claims(line->text)) || !token_is_title(line->text));
}

bool preamble_find(struct line *first, claim_function *claims)
{
    unsigned titles = 0;

    lines_sample();
    while (titles <= TITLES_MAX && lines_next(first)) {
        titles += token_count(first->text) > 0;
        if (holds_references(first, claims))
            return true;
    }
    return false;
}

void preamble_skip_to(const struct line *first)
{
    struct line line;

    lines_sample();
    while (lines_next(&line) && line.number < first->number)
        if (token_count(line.text) > 0)
            reply_note("skipped the title on line %" PRIu64 ": '%s'", line.number,
                       reply_excerpt(line.text));

    struct text label = {line.text.start, first->text.start};
    if (label.start < label.end)
        reply_note("skipped the label '%s'", reply_excerpt(label));
    lines_start_at(first);
}

void preamble_skip(claim_function *claims)
{
    struct line first;

    if (preamble_find(&first, claims))
        preamble_skip_to(&first);
    lines_sample();
    lines_go_on();
}
