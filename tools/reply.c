#include "tools/reply.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define EXCERPT_MAX 72

void reply_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("note ");
    vprintf(format, arguments);
    printf("\n");
    va_end(arguments);
}

void reply_refuse(uint64_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("error %" PRIu64 " ", line);
    vprintf(format, arguments);
    printf("\n");
    va_end(arguments);
    exit(EXIT_REFUSED);
}

void reply_cannot_read(uint64_t line, struct text text, const char *expected)
{
    reply_refuse(line, "cannot read '%s': expected %s", reply_excerpt(text), expected);
}

const char *reply_excerpt(struct text text)
{
    static char excerpt[EXCERPT_MAX + sizeof "..."];

    while (text.start < text.end && (*text.start == ' ' || *text.start == '\t'))
        text.start++;
    while (text.start < text.end && (text.end[-1] == ' ' || text.end[-1] == '\t'))
        text.end--;
    int length = (int)(text.end - text.start), kept = MIN(length, EXCERPT_MAX);
    while (kept > 0 && kept < length && (text.start[kept] & 0xC0) == 0x80)
        kept--; /* never cut inside a UTF-8 character */
    snprintf(excerpt, sizeof excerpt, "%.*s%s", kept, text.start, kept < length ? "..." : "");
    return excerpt;
}
