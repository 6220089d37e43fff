/* The scanf family: %d %i %u %o %x %e %f %g %c %s %[...] %n, with *, widths and sizes. */
#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base.h"

#define NUMBER_MAX 80 /* characters of one number */
#define NOT_SPACE  "^ \t-\r"

struct input {
    FILE *stream; /* or NULL, to read `text` */
    const char *text;
    int taken;
};

struct field {
    int width;
    int size;     /* 1 for each l, -1 for each h; L is 2 */
    void *target; /* NULL for a field that is skipped */
};

static int peek(struct input *input)
{
    if (input->stream) {
        int character = fgetc(input->stream);
        return character == EOF ? EOF : ungetc(character, input->stream);
    }
    return input->text[input->taken] ? (unsigned char)input->text[input->taken] : EOF;
}

static char take(struct input *input)
{
    input->taken++;
    return input->stream ? (char)fgetc(input->stream) : input->text[input->taken - 1];
}

static void skip_space(struct input *input)
{
    while (isspace(peek(input)))
        take(input);
}

static void store_integer(const struct field *field, unsigned long long value)
{
    size_t size = field->size >= 2 ? 8 : field->size >= 0 ? 4 : field->size == -1 ? 2 : 1;

    if (field->target)
        memcpy(field->target, &value, size); /* the low bytes come first */
}

static void store_real(const struct field *field, double value)
{
    if (field->target && field->size >= 2)
        *(long double *)field->target = value;
    else if (field->target && field->size == 1)
        *(double *)field->target = value;
    else if (field->target)
        *(float *)field->target = (float)value;
}

/* Whether `text` is a number, or would be with one more digit. */
static bool could_be_number(char *text, size_t length, bool real, int base)
{
    char *end;

    text[length] = '0';
    text[length + 1] = '\0';
    if (real)
        strtod(text, &end);
    else
        strtoull(text, &end, base);
    return !*end;
}

static bool scan_number(struct input *input, const struct field *field, char conversion)
{
    bool real = strchr("efg", conversion);
    int base = conversion == 'i' ? 0 : conversion == 'o' ? 8 : strchr("xp", conversion) ? 16 : 10;
    char text[NUMBER_MAX + 2], *end;
    size_t length = 0;

    for (; length < (size_t)MIN(field->width, NUMBER_MAX) && isgraph(peek(input)); length++) {
        text[length] = (char)peek(input);
        if (!could_be_number(text, length + 1, real, base))
            break;
        take(input);
    }
    text[length] = '\0';

    double as_real = real ? strtod(text, &end) : 0;
    unsigned long long as_integer = real ? 0 : strtoull(text, &end, base);
    if (end == text)
        return false;
    if (real)
        store_real(field, as_real);
    else
        store_integer(field, as_integer);
    return true;
}

/* `set` is what stands between the brackets of %[...]. */
static bool in_set(const char *set, const char *end, int character)
{
    bool negated = *set == '^';

    for (set += negated; set < end; set++) {
        int low = (unsigned char)*set;
        if (set + 2 < end && set[1] == '-')
            set += 2;
        if (character >= low && character <= (unsigned char)*set)
            return !negated;
    }
    return negated;
}

static bool scan_set(struct input *input, const struct field *field, const char *set,
                     size_t set_size, bool terminate)
{
    const char *end = set + set_size;
    char *target = field->target;
    int length = 0;

    for (; length < field->width && peek(input) != EOF && in_set(set, end, peek(input)); length++) {
        char character = take(input);
        if (target)
            target[length] = character;
    }
    if (target && terminate && length)
        target[length] = '\0';
    return length > 0;
}

/* Leaves `*pattern` at the last character of the conversion. */
static bool convert(struct input *input, struct field *field, const char **pattern)
{
    char conversion = (char)tolower(**pattern);

    if (!field->width)
        field->width = conversion == 'c' ? 1 : INT_MAX;
    if (conversion == 'n') {
        store_integer(field, (unsigned)input->taken);
        return true;
    }
    if (conversion == 'c')
        return scan_set(input, field, "^", 1, false);
    if (conversion == '[') {
        const char *set = *pattern + 1, *first = set + (*set == '^');
        *pattern = *first ? strchr(first + 1, ']') : NULL;
        return *pattern && scan_set(input, field, set, (size_t)(*pattern - set), true);
    }
    skip_space(input);
    if (conversion == 's')
        return scan_set(input, field, NOT_SPACE, sizeof NOT_SPACE - 1, true);
    return conversion && strchr("diuoxpefg", conversion) && scan_number(input, field, conversion);
}

static struct field read_field(const char **pattern, va_list *arguments)
{
    struct field field = {0};

    if (**pattern == '*')
        ++*pattern;
    else
        field.target = va_arg(*arguments, void *);
    for (; isdigit(**pattern); ++*pattern)
        field.width = field.width * 10 + (**pattern - '0');
    for (; **pattern && strchr("hlzLj", **pattern); ++*pattern)
        field.size += **pattern == 'h' ? -1 : strchr("lz", **pattern) ? 1 : 2;
    return field;
}

static int scan(struct input input, const char *pattern, va_list *arguments)
{
    int stored = 0;

    for (; *pattern; pattern++) {
        bool matched = true;
        if (isspace(*pattern)) {
            skip_space(&input);
        } else if (*pattern != '%' || *++pattern == '%') {
            if (*pattern == '%')
                skip_space(&input);
            matched = peek(&input) == (unsigned char)*pattern && take(&input);
        } else {
            struct field field = read_field(&pattern, arguments);
            matched = convert(&input, &field, &pattern);
            stored += matched && field.target && *pattern != 'n';
        }
        if (!matched)
            return stored == 0 && peek(&input) == EOF ? EOF : stored;
    }
    return stored;
}

#define RETURN_SCAN_OF(...)                                                                        \
    va_list arguments;                                                                             \
    va_start(arguments, pattern);                                                                  \
    int stored = scan((struct input){__VA_ARGS__}, pattern, &arguments);                           \
    va_end(arguments);                                                                             \
    return stored

int scanf(const char *pattern, ...)
{
    RETURN_SCAN_OF(stdin, "", 0);
}

int fscanf(FILE *stream, const char *pattern, ...)
{
    RETURN_SCAN_OF(stream, "", 0);
}

int sscanf(const char *text, const char *pattern, ...)
{
    RETURN_SCAN_OF(NULL, text, 0);
}
