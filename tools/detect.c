#include "tools/detect.h"

#include <ctype.h>

#include "tools/addresses.h"
#include "tools/preamble.h"
#include "tools/tokens.h"

#define ADDRESS_DIGITS 4  /* "a w" is two pages, "a000 w" a write */
#define RUN_DIGITS     14 /* more than any page number of a 48-bit address has */
#define COLUMNS_MAX    4  /* longer lines of equal length are a string that was wrapped */
#define TABLE_LINES    10 /* and so may fewer lines be, if they have more than two columns */

static ptrdiff_t length_of(struct text text)
{
    return text.end - text.start;
}

/* How many lines of the sample each address format can read. */
struct votes {
    unsigned lines, valgrind, rw, lackey;
    unsigned long_rw, long_lackey; /* those that could not as well be two pages */
};

static bool is_run_of(struct text text, int (*belongs)(int))
{
    for (const char *at = text.start; at < text.end; at++)
        if (!belongs((uint8_t)*at))
            return false;
    return true;
}

static bool is_long(const struct access *access)
{
    return length_of(access->digits) >= ADDRESS_DIGITS || access->has_third ||
           (length_of(access->digits) > 2 && !is_run_of(access->digits, isdigit));
}

static struct votes count_votes(void)
{
    struct votes votes = {0};
    struct line line;
    struct access access;

    lines_sample();
    while (lines_next(&line)) {
        votes.lines++;
        votes.valgrind += addresses_is_valgrind_message(line.text);
        if (addresses_parse_rw(line.text, &access)) {
            votes.rw++;
            votes.long_rw += is_long(&access);
        }
        if (addresses_parse_lackey(line.text, &access)) {
            votes.lackey++;
            votes.long_lackey += is_long(&access);
        }
    }
    return votes;
}

/* The shape of the sample, taken as a reference string. */
struct shape {
    struct line first_line;
    struct token first;
    unsigned lines, tokens;
    unsigned lines_with[COLUMNS_MAX + 1]; /* by their number of tokens */
    unsigned lines_with_access;           /* a lone r or w, and a number */
    unsigned prefixed;                    /* tokens like R1 and W2 */
    unsigned long_numbers;                /* RUN_DIGITS or more */
    unsigned thousands, plain_commas;     /* commas as in 16,916, and other commas */
    unsigned padded;                      /* commas as in 2,048 */
    unsigned spaces;                      /* between two tokens */
};

static void measure_gap(struct shape *shape, struct text before, struct text after)
{
    if (after.start - before.end != 1)
        shape->plain_commas += *before.end == ',' && length_of(after) > 3;
    else if (*before.end == ',' && length_of(before) <= 3 && length_of(after) == 3)
        shape->thousands++;
    else if (*before.end == ',')
        shape->plain_commas++;
    shape->padded += *before.end == ',' && *after.start == '0' && length_of(after) == 3;
    shape->spaces += after.start - before.end > 1 || is_blank(*before.end);
}

static void measure_line(struct shape *shape, const struct line *line)
{
    struct text rest = line->text, before = {0};
    struct token token;
    unsigned tokens = 0;
    bool access = false, number = false;

    for (; token_next(&rest, &token); tokens++, before = token.text) {
        if (token.kind == TOKEN_STOP || token.kind == TOKEN_ELLIPSIS)
            break;
        if (shape->tokens++ == 0) {
            shape->first = token;
            shape->first_line = *line;
        }
        if (before.start)
            measure_gap(shape, before, token.text);
        int initial = tolower((uint8_t)*token.text.start);
        access |= token_is_access(&token);
        number |= isdigit(initial) != 0;
        shape->prefixed += (initial == 'r' || initial == 'w') && is_digit(token.text.start[1]);
        shape->long_numbers +=
            length_of(token.text) >= RUN_DIGITS && is_run_of(token.text, isdigit);
    }
    shape->lines += tokens > 0;
    shape->lines_with_access += access && number;
    if (tokens <= COLUMNS_MAX)
        shape->lines_with[tokens]++;
}

static struct shape measure_shape(void)
{
    struct shape shape = {0};
    struct line line;

    lines_sample();
    bool more = preamble_pass(&line);
    if (!more) {
        lines_sample();
        more = lines_next(&line);
        line.text = more ? token_after_label(line.text) : line.text;
    }
    for (; more; more = lines_next(&line))
        measure_line(&shape, &line);
    return shape;
}

static bool nearly_all(unsigned some, unsigned all)
{
    return some >= all - all / 10;
}

static void refuse_table(const struct shape *shape)
{
    for (unsigned columns = 2; columns <= COLUMNS_MAX; columns++) {
        if (shape->lines < 2 || !nearly_all(shape->lines_with[columns], shape->lines))
            continue;
        bool accesses = nearly_all(shape->lines_with_access, shape->lines);
        if (columns > 2 && accesses)
            reply_refuse(shape->first_line.number,
                         "'%s': %s columns, such as process, address and access, are not "
                         "supported: keep only a hexadecimal address and R or W, or a page",
                         reply_excerpt(shape->first_line.text), columns == 3 ? "three" : "four");
        if (columns == 2 || shape->lines >= TABLE_LINES)
            reply_refuse(shape->first_line.number,
                         "'%s': %s columns, such as process and page, are not supported: keep "
                         "only the pages, or give --format pages if every item is a reference",
                         reply_excerpt(shape->first_line.text),
                         (const char *[]){"two", "three", "four"}[columns - 2]);
    }
}

static void refuse_run_together(const struct shape *shape)
{
    struct text first = shape->first.text;
    bool digits = is_run_of(first, isdigit), alone = shape->tokens == 1;
    bool wrapped = shape->tokens <= TABLE_LINES && length_of(first) >= RUN_DIGITS &&
                   shape->long_numbers + 1 >= shape->tokens;

    if (digits && ((alone && length_of(first) > 2) || wrapped))
        reply_refuse(shape->first_line.number,
                     "'%s' is ambiguous: give --format digits if each digit is a page, or "
                     "--format pages if it is one page",
                     reply_excerpt(first));
    if (digits && alone && length_of(first) == 2)
        reply_note("'%s' was read as one page; --format digits reads two", reply_excerpt(first));
}

/* "1. 7 0 1 2" and "(a) 7 0 1 2", but not "7. 0. 1. 2." */
static void refuse_item_number(const struct shape *shape)
{
    struct text rest = {shape->first.text.end, shape->first_line.text.end};
    struct token second;

    if (length_of(rest) < 2 || (*rest.start != '.' && *rest.start != ')') ||
        !is_blank(rest.start[1]))
        return;
    char mark = *rest.start;
    if (token_next(&rest, &second) && second.kind == TOKEN_PAGE && *second.text.end != mark)
        reply_refuse(shape->first_line.number,
                     "'%s' could number the exercise or be its first page: remove it, or give "
                     "--format pages",
                     reply_excerpt(shape->first.text));
}

static void refuse_other_readings(bool typed, bool has_page_size)
{
    struct shape shape = measure_shape();
    if (shape.tokens == 0)
        return;

    const char *example = reply_excerpt(shape.first_line.text);
    if (shape.thousands && !shape.plain_commas && (shape.spaces || shape.lines > 1) &&
        shape.thousands * 3 >= shape.tokens &&
        (has_page_size || shape.padded || shape.lines_with[2] > 0))
        reply_refuse(shape.first_line.number,
                     "'%s': the commas could mark thousands or part two columns: remove them, or "
                     "give --format pages if they part references",
                     example);
    if (shape.prefixed == shape.tokens)
        reply_refuse(shape.first_line.number,
                     "'%s' is ambiguous: put r and w after the page, as in 1r 2w, or give "
                     "--format pages if R1 and W1 are different pages",
                     example);
    refuse_item_number(&shape);
    if (!typed)
        refuse_table(&shape);
    if (!has_page_size)
        refuse_run_together(&shape);
}

enum format detect_format(bool typed, bool has_page_size)
{
    struct votes votes = count_votes();

    /* "L 222000" suits both, and means the same in both. */
    if (votes.valgrind || (votes.long_lackey && votes.lackey >= votes.rw))
        return FORMAT_LACKEY;
    if (votes.long_rw && votes.rw * 4 >= votes.lines)
        return FORMAT_RW;
    if (votes.rw > 1 && votes.rw * 2 > votes.lines) {
        if (has_page_size)
            return FORMAT_RW;
        reply_refuse(0, "lines like '1 W' could hold pages or addresses: write pages as 1w, or "
                        "give --format rw for hexadecimal addresses");
    }
    refuse_other_readings(typed, has_page_size);
    return FORMAT_PAGES;
}
