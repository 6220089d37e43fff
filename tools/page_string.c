#include "tools/page_string.h"

#include <string.h>

#include "tools/lines.h"
#include "tools/preamble.h"
#include "tools/tokens.h"

struct reader {
    uint64_t page_size;
    bool chose, digits;

    uint64_t line;
    bool stopped;     /* by -1 */
    bool in_ellipsis; /* one has come since the last reference */
    bool noted_ellipsis, has_numbers;
    char first_letter_name[PAGE_NAME_MAX];
    bool first_letter_is_access;
    uint32_t lower_case, upper_case; /* a bit for each ASCII letter used in a name */
};

static const char *expectation(const struct reader *reader, const struct token *token)
{
    const char *at = token->text.start;
    uint64_t value;
    bool bare_hexadecimal = scan_hexadecimal(&at, token->text.end, &value) &&
                            at == token->text.end && at - token->text.start >= 4;

    if (reader->digits)
        return "digits or letters, each of which is a page";
    if (reader->page_size)
        return "an address, in decimal or with 0x, since --page-size was given";
    if (bare_hexadecimal)
        return "a page; hexadecimal addresses need R or W, or 0x and --page-size, and pages "
               "written without spaces need --format digits";
    if (token->kind == TOKEN_COLON)
        return "a page; only one label can be skipped, before the first reference";
    if (token->kind == TOKEN_WORD)
        return "a page such as 7, a, P1 or 7w; end a label with a colon, or give --format "
               "digits if each letter is a page";
    return "a page such as 7, a, P1 or 7w";
}

static void add_characters(struct reader *reader, const struct token *token)
{
    for (struct text rest = token->text; rest.start < rest.end;) {
        struct page_key key = {0};
        size_t length = token_letter(rest, &key.letter);
        if (is_digit(*rest.start)) {
            key.number = (uint64_t)(*rest.start - '0');
            length = 1;
        }
        if (!length)
            reply_cannot_read(reader->line, token->text, expectation(reader, token));
        numbering_add_named(key, (struct text){rest.start, rest.start + length}, false,
                            reader->line);
        rest.start += length;
    }
}

static void remember_letter(struct reader *reader, const struct token *token)
{
    uint32_t letter = token->key.letter;
    if (letter >= 'a' && letter <= 'z')
        reader->lower_case |= 1u << (letter - 'a');
    if (letter >= 'A' && letter <= 'Z')
        reader->upper_case |= 1u << (letter - 'A');
    if (!*reader->first_letter_name) {
        memcpy(reader->first_letter_name, token->name.start,
               (size_t)(token->name.end - token->name.start));
        reader->first_letter_is_access = token_is_access(token);
    }
}

static void add_page(struct reader *reader, const struct token *token)
{
    if (token->kind != TOKEN_PAGE || (reader->page_size && token->key.letter))
        reply_cannot_read(reader->line, token->text, expectation(reader, token));
    if (reader->page_size) {
        numbering_add(token->key.number / reader->page_size, token->hexadecimal, token->write,
                      reader->line);
        return;
    }
    if (token->hexadecimal && !reader->chose)
        reply_refuse(reader->line,
                     "'%s' could be an address or a page: give --page-size 4096 for addresses, or "
                     "--format pages",
                     reply_excerpt(token->text));
    if (token->key.letter)
        remember_letter(reader, token);
    else
        reader->has_numbers = true;
    numbering_add_named(token->key, token->name, token->write, reader->line);
}

static void take_token(struct reader *reader, const struct token *token)
{
    if (token->kind == TOKEN_ELLIPSIS) {
        reader->in_ellipsis = numbering_count() > 0;
        return;
    }
    if (reader->stopped)
        reply_cannot_read(reader->line, token->text, "nothing after -1, which ends the input");
    if (token->kind == TOKEN_STOP) {
        reader->stopped = true;
        return;
    }
    if (reader->in_ellipsis && !reader->noted_ellipsis) {
        reply_note("'...' between references was read as a comma: no pages were filled in");
        reader->noted_ellipsis = true;
    }
    if (reader->digits)
        add_characters(reader, token);
    else
        add_page(reader, token);
}

/* Both are lawful, but more often a slip: the letter O for a zero, or "(a)" before the string. */
static void note_odd_names(const struct reader *reader)
{
    if (reader->has_numbers && *reader->first_letter_name)
        reply_note("'%s' was read as a page, among pages that are numbers%s",
                   reader->first_letter_name,
                   reader->first_letter_is_access ? "; a write is marked with no space: 7w" : "");
    if (reader->lower_case & reader->upper_case)
        reply_note("capital and small letters were read as different pages");
}

static bool is_one_word(struct text line)
{
    return token_count(line) == 1;
}

static void read_lines(struct reader *reader)
{
    struct line line;
    struct token token;

    for (bool more = preamble_skip(&line, reader->digits ? is_one_word : NULL); more;
         more = lines_next(&line)) {
        reader->line = line.number;
        while (token_next(&line.text, &token))
            take_token(reader, &token);
    }
    note_odd_names(reader);
}

void page_string_read(uint64_t page_size, bool chose)
{
    read_lines(&(struct reader){.page_size = page_size, .chose = chose});
}

void page_string_read_digits(void)
{
    read_lines(&(struct reader){.digits = true});
}
