#include "tools/lines.h"

#include <stdio.h>
#include <string.h>

#define BUFFER_SIZE ((size_t)MIB)

static char buffer[BUFFER_SIZE + 1]; /* a newline always follows the data, and ends any scan */
static char *filled = buffer;
static bool input_ended, sampling;

static struct position {
    char *next;
    uint64_t lines_ended;
    bool inside_line, inside_comment, after_return;
} position = {.next = buffer};

static void refill(void)
{
    size_t kept = (size_t)(filled - position.next);
    memmove(buffer, position.next, kept);
    position.next = buffer;
    filled = buffer + kept + fread(buffer + kept, 1, BUFFER_SIZE - kept, stdin);
    *filled = '\n';
    input_ended = filled < buffer + BUFFER_SIZE;
}

static char *find_line_end(char *cursor)
{
    while (*cursor != '\n' && *cursor != '\r')
        cursor++;
    return cursor;
}

/* Where to cut a line that runs to the end of the buffer. */
static char *find_word_end(void)
{
    for (char *cursor = filled - 1; cursor > position.next; cursor--)
        if (is_blank(cursor[-1]) || strchr(",;>|", cursor[-1]))
            return cursor;
    return filled;
}

static bool next_piece(struct line *line)
{
    char *end = find_line_end(position.next);
    if (end == filled && !input_ended && !sampling) {
        refill();
        end = find_line_end(position.next);
    }
    bool unfinished = end == filled && !input_ended;
    if (position.next == filled || (sampling && position.inside_line))
        return false;
    if (unfinished)
        end = find_word_end();

    *line = (struct line){{position.next, end}, position.lines_ended + 1, position.inside_line};
    position.inside_line = unfinished;
    if (!unfinished && end < filled) {
        bool ends_crlf = position.after_return && end == position.next && *end == '\n';
        position.lines_ended += !ends_crlf;
        position.after_return = *end++ == '\r';
    }
    position.next = end;
    return true;
}

bool lines_next(struct line *line)
{
    while (next_piece(line)) {
        struct text *text = &line->text;
        while (text->start < text->end && is_blank(*text->start))
            text->start++;
        if (!line->continued)
            position.inside_comment = *text->start == '#';
        if (text->start < text->end && !position.inside_comment)
            return true;
    }
    return false;
}

struct text lines_sample(void)
{
    if (filled == buffer)
        refill();
    position = (struct position){.next = buffer};
    sampling = true;
    return (struct text){buffer, filled};
}

void lines_go_on(void)
{
    sampling = false;
}

bool scan_decimal(const char **cursor, const char *end, uint64_t *value)
{
    const char *next = *cursor;
    uint64_t sum = 0;
    for (; next < end && is_digit(*next); next++)
        if (__builtin_mul_overflow(sum, 10, &sum) || __builtin_add_overflow(sum, *next - '0', &sum))
            return false;
    if (next == *cursor)
        return false;
    *cursor = next;
    *value = sum;
    return true;
}

bool scan_hexadecimal(const char **cursor, const char *end, uint64_t *value)
{
    /* One more than each digit's value. A table, since "digit or letter?" is a coin toss. */
    static const uint8_t digits[256] = {
        ['0'] = 1,  2,  3,  4,  5,  6,  7, 8, 9, 10, //
        ['A'] = 11, 12, 13, 14, 15, 16,              //
        ['a'] = 11, 12, 13, 14, 15, 16,
    };
    const char *first = *cursor;
    if (end - first > 2 && first[0] == '0' && (first[1] == 'x' || first[1] == 'X'))
        first += 2;

    const char *next = first;
    uint64_t sum = 0;
    for (; next < end && digits[(uint8_t)*next]; next++) {
        if (sum >> 60)
            return false;
        sum = sum << 4 | (digits[(uint8_t)*next] - 1u);
    }
    if (next == first)
        return false;
    *cursor = next;
    *value = sum;
    return true;
}
