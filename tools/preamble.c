#include "tools/preamble.h"

#include <inttypes.h>

#include "tools/tokens.h"

#define TITLES_MAX 10 /* more prose than this is no trace */

/* Takes the label off `line`, and says whether the rest holds references. */
static bool holds_references(struct line *line, claim_function *claims)
{
    line->text = token_after_label(line->text);
    return token_count(line->text) > 0 &&
           ((claims && claims(line->text)) || !token_is_title(line->text));
}

static bool find_references(struct line *line, claim_function *claims)
{
    unsigned titles = 0;
    while (titles <= TITLES_MAX && lines_next(line)) {
        titles += token_count(line->text) > 0;
        if (holds_references(line, claims))
            return true;
    }
    return false;
}

bool preamble_pass(struct line *line)
{
    return find_references(line, NULL);
}

static bool more_follows(void)
{
    struct line line;
    while (lines_next(&line))
        if (token_count(line.text) > 0)
            return true;
    return false;
}

bool preamble_skip(struct line *line, claim_function *claims)
{
    struct line first;
    lines_sample();
    bool found = find_references(&first, claims);
    bool lone_value = found && !claims && token_count(first.text) == 1 && more_follows();

    lines_sample();
    if (!found) {
        /* Prose is a title only if references follow. Let the reader say what is wrong with it. */
        lines_go_on();
        return lines_next(line);
    }
    while (lines_next(line) && line->number < first.number)
        if (token_count(line->text) > 0)
            reply_note("skipped the title on line %" PRIu64 ": '%s'", line->number,
                       reply_excerpt(line->text));

    struct text label = {line->text.start, first.text.start};
    if (label.start < label.end && lone_value) /* such as "Frames: 3" */
        reply_refuse(line->number,
                     "'%s' could be a setting or the first reference: remove the label, or begin "
                     "the line with #",
                     reply_excerpt(line->text));
    if (label.start < label.end)
        reply_note("skipped the label '%s'", reply_excerpt(label));
    *line = first;
    lines_go_on();
    return true;
}
