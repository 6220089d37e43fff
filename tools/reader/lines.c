#include "tools/reader/lines.h"

#include "tools/reader/unicode.h"

#define BUFFER_SIZE ((size_t)MIB)
#define SLACK       4     /* to finish a character, and for the newline */
#define HELD_BACK   16384 /* bytes that are not given out before the end, as they may be a footer */

static char buffer[BUFFER_SIZE + SLACK];

static struct input {
    FILE *stream; /* NULL once it has ended */
    footer_function *cut_footer;
    char *filled; /* a newline always follows the data, and ends any scan */
    char *usable; /* the lines end here, for now */
    bool sampling;
} input;

static struct position {
    char *next;
    uint64_t lines_ended;
    bool inside_line, inside_comment, after_return;
} position, start;

OUT_OF_LINE static void refill(void)
{
    size_t kept = (size_t)(input.filled - position.next),
           room = BUFFER_SIZE - MIN(kept, BUFFER_SIZE);
    char *fresh = buffer + kept;

    memmove(buffer, position.next, kept);
    position.next = buffer;
    char *end = fresh + fread(fresh, 1, room, input.stream);
    if (end < fresh + room)
        input.stream = NULL;
    else
        end += fread(end, 1, unicode_bytes_missing((struct text){fresh, end}), input.stream);

    input.filled = unicode_simplify(fresh, end);
    *input.filled = '\n';
    if (!input.stream && input.cut_footer) {
        input.filled = (char *)input.cut_footer((struct text){buffer, input.filled});
        *input.filled = '\n';
    }
    input.usable = input.stream ? input.filled - HELD_BACK : input.filled;
}

void lines_open(FILE *stream, footer_function *cut_footer)
{
    input = (struct input){stream, cut_footer, .filled = buffer, .sampling = true};
    position = start = (struct position){.next = buffer};
    refill();
}

void lines_open_string(const char *string)
{
    size_t length = strlen(string);

    if (length > BUFFER_SIZE)
        reply_refuse(0, "it is longer than a megabyte");
    memcpy(buffer, string, length + 1);
    char *end = unicode_simplify(buffer, buffer + length);
    *end = '\n';
    input = (struct input){.filled = end, .usable = end, .sampling = true};
    position = start = (struct position){.next = buffer};
}

static char *find_line_end(char *cursor)
{
    while ((uint8_t)*cursor > '\r' || (*cursor != '\n' && *cursor != '\r'))
        cursor++;
    return cursor;
}

/* Where to cut a line that runs past what is usable. */
static char *find_word_end(void)
{
    for (char *cursor = input.usable - 1; cursor > position.next; cursor--)
        if ((is_blank(cursor[-1]) || strchr(",;>|-", cursor[-1])) && !strchr(".>", *cursor))
            return cursor;
    return input.usable;
}

/* Moves on to the next line, from the line break at `end`. */
static void pass_break(char *end)
{
    bool ends_crlf = position.after_return && end == position.next && *end == '\n';

    position.lines_ended += !ends_crlf;
    position.after_return = *end == '\r';
    position.next = end + 1;
}

/* The rare case: the line runs to the end of what is usable, at `end` or before. */
OUT_OF_LINE static bool last_piece(struct line *line, char *end)
{
    if (input.stream && !input.sampling) {
        refill();
        end = find_line_end(position.next);
    }
    bool unfinished = end >= input.usable && input.stream;
    if (position.next >= input.usable || (input.sampling && position.inside_line))
        return false;
    if (unfinished && input.sampling && input.usable - position.next < HELD_BACK)
        return false; /* half a row would only mislead */
    if (unfinished)
        end = find_word_end();

    *line = (struct line){{position.next, end}, position.lines_ended + 1, position.inside_line};
    position.inside_line = unfinished;
    if (!unfinished && end < input.filled)
        pass_break(end);
    else
        position.next = end;
    return true;
}

static bool next_piece(struct line *line)
{
    char *end = find_line_end(position.next);

    if (end >= input.usable)
        return last_piece(line, end);
    *line = (struct line){{position.next, end}, position.lines_ended + 1, position.inside_line};
    position.inside_line = false;
    pass_break(end);
    return true;
}

bool lines_next(struct line *line)
{
    while (next_piece(line)) {
        struct text *text = &line->text;
        while (text->start < text->end && is_blank(*text->start))
            text->start++;
        if (!line->continued)
            position.inside_comment = *text->start == '#' && text_is_comment(*text);
        if (text->start < text->end && !position.inside_comment)
            return true;
    }
    return false;
}

struct text lines_sample(void)
{
    position = start;
    input.sampling = true;
    return (struct text){start.next, input.usable};
}

void lines_go_on(void)
{
    input.sampling = false;
}

bool lines_sample_is_all(void)
{
    return !input.stream;
}

void lines_start_at(const struct line *rest)
{
    start = (struct position){.next = (char *)rest->text.start, .lines_ended = rest->number - 1};
    lines_sample();
}
