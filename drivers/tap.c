#include "drivers/tap.h"

#include "drivers/serial.h"
#include "drivers/vga.h"
#include "lib/format.h"
#include "lib/string.h"

static unsigned test_number;
static const char *test_name; /* NULL between tests */
static struct tap_sought *sought;
static unsigned sought_count;

/* A ring: byte N of the output is at N % TAP_KEPT_MAX, until it is overwritten. */
static char kept[TAP_KEPT_MAX];
static uint64_t printed;

/* Lines end in a bare newline, as the programs that read TAP expect. */
static void put(char character)
{
    serial_put(character);
    if (character == '\n')
        vga_put('\r');
    vga_put(character);
}

static void put_text(UNUSED void *context, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        put(text[i]);
}

PRINTF_LIKE(1, 2) static void print(const char *pattern, ...)
{
    va_list arguments;

    va_start(arguments, pattern);
    format_to(put_text, NULL, pattern, arguments);
    va_end(arguments);
}

/* Spells out any byte that some reader might take for the end of a line. */
static void put_quoted(UNUSED void *context, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if ((text[i] >= ' ' && text[i] <= '~') || text[i] == '\t')
            put(text[i]);
        else
            print("\\x%02x", (unsigned char)text[i]);
    }
}

void tap_plan(unsigned count)
{
    vga_init();
    print("TAP version 13\n1..%u\n", count);
}

void tap_begin_test(const char *name, struct tap_sought *texts, unsigned count)
{
    test_number++;
    test_name = name;
    sought = texts;
    sought_count = count;
    printed = 0;
}

static bool output_ends_with(const char *text, size_t length)
{
    if (length > printed)
        return false;
    for (size_t back = 1; back <= length; back++)
        if (kept[(printed - back) % TAP_KEPT_MAX] != text[length - back])
            return false;
    return true;
}

void tap_keep(const char *text, size_t length)
{
    for (size_t i = 0; test_name && i < length; i++) {
        kept[printed++ % TAP_KEPT_MAX] = text[i];
        for (struct tap_sought *one = sought; one < sought + sought_count; one++)
            one->seen |= output_ends_with(one->text, one->length);
    }
}

void tap_verdict(bool passed)
{
    print("%s %u - ", passed ? "ok" : "not ok", test_number);
    /* Unescaped, a name with "# TODO" in it would excuse its own failure. */
    for (const char *name = test_name; *name; name++) {
        if (*name == '#' || *name == '\\')
            put('\\');
        put((unsigned char)*name < ' ' ? ' ' : *name);
    }
    put('\n');
    test_name = NULL;
}

void tap_comment(const char *pattern, ...)
{
    va_list arguments;

    print("# ");
    va_start(arguments, pattern);
    format_to(put_quoted, NULL, pattern, arguments);
    va_end(arguments);
    put('\n');
}

void tap_quote_output(void)
{
    uint64_t next = printed > TAP_KEPT_MAX ? printed - TAP_KEPT_MAX : 0;

    if (next)
        tap_comment("the first %llu bytes of output are left out", (unsigned long long)next);
    while (next < printed) {
        print("# | ");
        for (; next < printed && kept[next % TAP_KEPT_MAX] != '\n'; next++)
            put_quoted(NULL, &kept[next % TAP_KEPT_MAX], 1);
        put('\n');
        next++;
    }
}

/* The details come first, because readers stop at the last line. */
void tap_bail_out(const char *text)
{
    const char *details = strchr(text, '\n');

    if (test_name) {
        tap_verdict(false);
        tap_quote_output();
    }
    for (const char *line = details, *end; line; line = end) {
        end = strchr(++line, '\n');
        tap_comment("%.*s", (int)(end ? (size_t)(end - line) : strlen(line)), line);
    }
    print("Bail out! ");
    put_quoted(NULL, text, details ? (size_t)(details - text) : strlen(text));
    put('\n');
}
