#include "tools/addresses.h"

#include <inttypes.h>
#include <string.h>

#include "tools/lines.h"
#include "tools/numbering.h"
#include "tools/preamble.h"
#include "tools/tokens.h"

#define LACKEY_DIGITS 8 /* valgrind pads an address to so many */

static char small(char letter)
{
    return (char)(letter | 0x20);
}

/* Passes what stands between columns, a spreadsheet's too, and says whether there was any. */
static bool skip_gap(struct text *rest)
{
    const char *start = rest->start;
    while (rest->start < rest->end && (is_blank(*rest->start) || *rest->start == ',' ||
                                       *rest->start == ';' || *rest->start == '"'))
        rest->start++;
    return rest->start > start;
}

static bool take_address(struct text *rest, struct access *access)
{
    access->digits.start = rest->start;
    bool found = scan_hexadecimal(&rest->start, rest->end, &access->address);
    access->digits.end = rest->start;
    return found;
}

static bool at_end(struct text rest)
{
    skip_gap(&rest);
    return rest.start == rest.end || *rest.start == '#';
}

bool addresses_parse_rw(struct text line, struct access *access)
{
    skip_gap(&line);
    if (line.start == line.end)
        return false;

    char kind = small(*line.start);
    bool load_or_store = kind == 'l' || kind == 's';
    if (kind == 'r' || kind == 'w' || load_or_store) {
        line.start++;
        if (!skip_gap(&line) || !take_address(&line, access))
            return false;
    } else {
        if (!take_address(&line, access) || !skip_gap(&line) || line.start == line.end)
            return false;
        kind = small(*line.start++);
        if (kind != 'r' && kind != 'w')
            return false;
    }
    access->write = kind == 'w' || kind == 's';

    uint64_t ignored;
    access->has_third =
        load_or_store && skip_gap(&line) && scan_decimal(&line.start, line.end, &ignored);
    return at_end(line);
}

static bool begins_like_lackey(struct text line)
{
    return line.end - line.start > 2 && is_blank(line.start[1]) &&
           (*line.start == 'I' || *line.start == 'L' || *line.start == 'S' || *line.start == 'M');
}

bool addresses_parse_lackey(struct text line, struct access *access)
{
    skip_gap(&line);
    if (!begins_like_lackey(line))
        return false;
    access->write = *line.start == 'S' || *line.start == 'M';
    line.start++;
    skip_gap(&line);
    if (!take_address(&line, access))
        return false;

    uint64_t size;
    const char *gap = line.start;
    /* A lone space comes before the third column of `rw`, not before a size. */
    access->has_third = skip_gap(&line) && (*gap != ' ' || line.start > gap + 1) &&
                        scan_decimal(&line.start, line.end, &size);
    return at_end(line);
}

bool addresses_is_valgrind_message(struct text line)
{
    uint64_t pid;
    if (line.end - line.start < 5 || memcmp(line.start, "==", 2) != 0)
        return false;
    line.start += 2;
    return scan_decimal(&line.start, line.end, &pid) && line.end - line.start >= 2 &&
           memcmp(line.start, "==", 2) == 0;
}

static bool only_decimal_digits(struct text digits)
{
    uint64_t value;
    return *digits.start != '0' && scan_decimal(&digits.start, digits.end, &value) &&
           digits.start == digits.end;
}

/* Whether or not its address can be read. */
static bool is_meant_as_rw(struct text line)
{
    struct token token;
    if (token_count(line) != 2)
        return false;
    while (token_next(&line, &token))
        if (token_is_access(&token))
            return true;
    return false;
}

void addresses_read_rw(uint64_t page_size)
{
    struct line line;
    struct access access;
    bool could_be_decimal = true;

    for (bool more = preamble_skip(&line, is_meant_as_rw); more; more = lines_next(&line)) {
        if (addresses_parse_rw(line.text, &access)) {
            numbering_add(access.address / page_size, true, access.write, line.number);
            could_be_decimal = could_be_decimal && only_decimal_digits(access.digits);
        } else if (token_count(line.text) > 0) {
            reply_cannot_read(line.number, line.text, "a hexadecimal address and R or W");
        }
    }
    if (could_be_decimal)
        reply_note("the addresses could be decimal, but were read as hexadecimal");
}

/* Output that does not end in a newline has the next record on the same line. */
static bool parse_after_output(struct text line, struct access *access)
{
    const ptrdiff_t record_max = sizeof "I  0123456789abcdef,512";
    line.start = line.end - MIN(line.end - line.start, record_max);
    for (; line.start < line.end; line.start++)
        if (addresses_parse_lackey(line, access) && access->has_third &&
            access->digits.end - access->digits.start >= LACKEY_DIGITS)
            return true;
    return false;
}

/* One word that begins with a digit after I, L, S or M was meant as a record. */
static bool is_damaged_record(struct text line, bool sized)
{
    if (!begins_like_lackey(line))
        return false;
    line.start++;
    skip_gap(&line);
    size_t length = (size_t)(line.end - line.start);
    return length >= 4 && is_digit(*line.start) && !memchr(line.start, ' ', length) &&
           (!sized || length >= LACKEY_DIGITS || memchr(line.start, ',', length));
}

/* If the trace gives sizes, a line like "L 5" can only be the program's output. */
static bool sample_has_sizes(void)
{
    struct line line;
    struct access access;
    unsigned sized = 0, bare = 0;

    lines_sample();
    while (lines_next(&line))
        if (addresses_parse_lackey(line.text, &access))
            *(access.has_third ? &sized : &bare) += 1;
    return sized > 0 && sized >= bare;
}

static bool parse_record(struct text line, bool sized, struct access *access)
{
    if (addresses_parse_lackey(line, access))
        return access->has_third || !sized || access->digits.end - access->digits.start >= 4;
    return parse_after_output(line, access);
}

void addresses_read_lackey(uint64_t page_size)
{
    bool sized = sample_has_sizes();
    uint64_t messages = 0, others = 0, first_other = 0;
    struct line line;
    struct access access;

    lines_sample();
    lines_go_on();
    while (lines_next(&line)) {
        if (parse_record(line.text, sized, &access))
            numbering_add(access.address / page_size, true, access.write, line.number);
        else if (is_damaged_record(line.text, sized))
            reply_cannot_read(line.number, line.text, "I, L, S or M and a hexadecimal address");
        else if (addresses_is_valgrind_message(line.text))
            messages++;
        else if (!line.continued && others++ == 0)
            first_other = line.number;
    }
    if (numbering_count() == 0)
        reply_refuse(0, "no references found: expected lines like ' L 0400d7d4,8', from valgrind "
                        "--tool=lackey --trace-mem=yes");
    if (messages)
        reply_note("skipped %" PRIu64 " line%s from valgrind", messages, messages > 1 ? "s" : "");
    if (others)
        reply_note("skipped %" PRIu64 " line%s of other output, from line %" PRIu64, others,
                   others > 1 ? "s" : "", first_other);
}
