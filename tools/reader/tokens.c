#include "tools/reader/tokens.h"

#include "tools/reader/unicode.h"

/* Prose seldom has three page names in a row. One before a dash counts half, as in a date. */
#define RUN_OF_DATA 6

struct token_rules token_rules;

enum { IN_WORD, SEPARATES, DEPENDS };

static const uint8_t classes[256] = {
    [' '] = SEPARATES, ['\t'] = SEPARATES, ['\f'] = SEPARATES, ['\v'] = SEPARATES,
    [','] = SEPARATES, [';'] = SEPARATES,  ['|'] = SEPARATES,  [0x1A] = SEPARATES,
    ['"'] = SEPARATES, ['\''] = SEPARATES, ['`'] = SEPARATES,  ['('] = SEPARATES,
    [')'] = SEPARATES, ['['] = SEPARATES,  [']'] = SEPARATES,  ['{'] = SEPARATES,
    ['}'] = SEPARATES, ['<'] = SEPARATES,  ['>'] = SEPARATES,  [':'] = DEPENDS,
    ['='] = DEPENDS,   ['-'] = DEPENDS,    ['.'] = DEPENDS,    ['*'] = DEPENDS,
};

static bool separates(const char *at, const char *end)
{
    return at == end || classes[(uint8_t)*at] == SEPARATES;
}

/* The length of an arrow such as -> or ==> at `at`, or 0. */
static size_t arrow_length(const char *at, const char *end)
{
    size_t shaft = 0;
    while (shaft < 4 && at + shaft < end && (at[shaft] == '-' || at[shaft] == '='))
        shaft++;
    return shaft && at + shaft < end && at[shaft] == '>' ? shaft + 1 : 0;
}

/* A dot is punctuation unless a digit follows: 1.5 is not the pages 1 and 5. */
static bool is_full_stop(const char *at, const char *end)
{
    return *at == '.' && (at + 1 == end || !is_digit(at[1]));
}

/* The end of the ellipsis at `at`, or `at`. One from a PDF may be spaced out: ". . ." */
static const char *find_ellipsis_end(const char *at, const char *end)
{
    const char *last = at;

    for (const char *next = at + 1; *at == '.' && next < end && next - last <= 2; next++) {
        if (*next == '.')
            last = next;
        else if (*next != ' ' && *next != ',')
            break;
    }
    return last > at ? last + 1 : at;
}

static const char *skip_separators(const char *at, const char *end)
{
    while (at < end && classes[(uint8_t)*at] != IN_WORD) {
        if (separates(at, end) || ((*at == '*' || *at == '-') && separates(at + 1, end)) ||
            (is_full_stop(at, end) && find_ellipsis_end(at, end) == at))
            at++;
        else if (arrow_length(at, end))
            at += arrow_length(at, end);
        else
            break;
    }
    return at;
}

/* The first character belongs to the word, whatever it is. */
static const char *find_word_end(const char *at, const char *end)
{
    for (at++; at < end; at++)
        if (classes[(uint8_t)*at] != IN_WORD && *at != '*' && (*at != '.' || is_full_stop(at, end)))
            break;
    return at;
}

bool token_parse_page(struct text text, struct token *token)
{
    struct text rest = text;
    struct page_key *key = &token->key;

    *key = (struct page_key){.number = NO_NUMBER};
    token->hexadecimal = token_rules.hexadecimal || text_has_0x(text);
    if (!text_take_number(&rest, token->hexadecimal ? 16 : 10, &key->number)) {
        size_t length = token->hexadecimal ? 0 : unicode_letter(rest, &key->letter);
        if (!length)
            return false;
        rest.start += length;
        if (!text_has_0x(rest))
            text_take_number(&rest, 10, &key->number);
    }
    token->name = (struct text){text.start, rest.start};
    if (token_rules.hexadecimal && rest.start < rest.end && (*rest.start | 0x20) == 'h')
        rest.start++; /* as in 1A20H */

    int access = text_length(rest) == 1 ? *rest.start | 0x20 : 0;
    token->write = access == 'w';
    return (rest.start == rest.end || access == 'r' || access == 'w') &&
           text_length(token->name) < NAME_MAX_BYTES;
}

static enum token_kind classify(struct token *token)
{
    struct text rest = token->text;
    if (token_parse_page(token->text, token))
        return TOKEN_PAGE;
    if (text_is_one_of(rest, "-1"))
        return TOKEN_STOP;

    /* A word begins with two letters, and may go on as it likes: "page_refs", "Exercise4". */
    uint32_t letter;
    for (int i = 0; i < 2; i++) {
        size_t length = unicode_letter(rest, &letter);
        if (!length)
            return TOKEN_OTHER;
        rest.start += length;
    }
    uint64_t value;
    bool is_address = text_length(token->text) >= 4 && text_is_number(token->text, 16, &value);
    return is_address ? TOKEN_OTHER : TOKEN_WORD;
}

/* If a colon and a page follow the word at once, the word is the page's process. */
static void join_process(struct token *token, const char *end)
{
    const char *colon = token->text.end;
    struct token page = {0};

    if (end - colon < 2 || *colon != ':')
        return;
    page.text = (struct text){colon + 1, find_word_end(colon + 1, end)};
    if (token_parse_page(page.text, &page)) {
        page.kind = TOKEN_PAGE;
        page.process = token->text;
        page.text.start = token->text.start;
        *token = page;
    }
}

/* Most of a long string is plain numbers, which need only one pass. */
static bool take_plain_number(struct text *rest, struct token *token)
{
    struct text after = *rest;
    uint64_t number;

    if (token_rules.hexadecimal || text_has_0x(after) || !text_take_number(&after, 10, &number) ||
        !separates(after.start, after.end) || after.start - rest->start >= NAME_MAX_BYTES)
        return false;
    struct text text = {rest->start, after.start};
    *token = (struct token){TOKEN_PAGE, .text = text, .name = text, .key.number = number};
    *rest = after;
    return true;
}

OUT_OF_LINE static bool take_any(struct text *rest, struct token *token)
{
    const char *end = rest->end, *at = rest->start;

    *token = (struct token){.text = {at, at + 1}};
    if (at == end || (*at == '#' && separates(at + 1, end))) {
        token->kind = TOKEN_END;
        token->text.end = end;
    } else if (*at == ':' || *at == '=') {
        token->kind = TOKEN_COLON;
    } else if (is_full_stop(at, end)) {
        token->kind = TOKEN_ELLIPSIS;
        token->text.end = find_ellipsis_end(at, end);
    } else {
        token->text.end = find_word_end(at, end);
        token->kind = classify(token);
        if (token_rules.processes)
            join_process(token, end);
    }
    at = token->text.end;
    token->dashed = at < end && *at == '-' && !arrow_length(at, end);
    rest->start = at + token->dashed;
    return token->kind != TOKEN_END;
}

bool token_next(struct text *rest, struct token *token)
{
    rest->start = skip_separators(rest->start, rest->end);
    return rest->start < rest->end && (take_plain_number(rest, token) || take_any(rest, token));
}

size_t token_count(struct text text)
{
    struct token token;
    size_t count = 0;
    while (token_next(&text, &token))
        count++;
    return count;
}

bool token_is_count(const struct token *token)
{
    return token->kind == TOKEN_PAGE && text_is_made_of(token->text, DIGITS);
}

uint32_t token_page(const struct token *token, uint64_t line)
{
    struct page_key key = token->key;

    if (token->process.start < token->process.end)
        key.process = numbering_process(token->process, line);
    return numbering_page(key, token->name, line);
}

static unsigned extend_run(unsigned run, const struct token *token)
{
    return token->kind != TOKEN_PAGE ? 0 : run + (token->dashed ? 1 : 2);
}

bool token_is_title(struct text line)
{
    unsigned words = 0, run = 0;
    bool begins_with_page = false;
    struct token token;

    for (bool first = true; token_next(&line, &token); first = false) {
        run = extend_run(run, &token);
        if (run >= RUN_OF_DATA)
            return false;
        begins_with_page |= first && token.kind != TOKEN_WORD;
        words += token.kind == TOKEN_WORD;
    }
    /* "7 0 onw" is a slip of the finger; "2. Page replacement" is a title. */
    return words > (begins_with_page ? 1 : 0);
}

struct text token_after_label(struct text line)
{
    struct text rest = line, after = line;
    bool has_letters = false;
    unsigned run = 0;
    struct token token;

    while (run < RUN_OF_DATA && token_next(&rest, &token)) {
        run = extend_run(run, &token);
        has_letters |= token.kind == TOKEN_WORD || (token.kind == TOKEN_PAGE && token.key.letter);
        if (token.kind == TOKEN_COLON && has_letters)
            after = rest;
    }
    return after;
}
