/* The printf family, on lib/format.c. */
#include <limits.h>
#include <stdio.h>

#include "lib/format.h"
#include "user/libc/real.h"

/* Gathers a call's text, so that a line is one write and other processes cannot split it. */
struct pending {
    FILE *stream;
    bool failed;
    size_t length;
    char text[256];
};

static void send(struct pending *pending)
{
    pending->failed |= fwrite(pending->text, 1, pending->length, pending->stream) < pending->length;
    pending->length = 0;
}

static void gather(void *context, const char *text, size_t length)
{
    struct pending *pending = context;

    for (size_t i = 0; i < length; i++) {
        if (pending->length == sizeof pending->text)
            send(pending);
        pending->text[pending->length++] = text[i];
    }
}

int vfprintf(FILE *stream, const char *pattern, va_list arguments)
{
    struct pending pending;

    pending.stream = stream;
    pending.failed = false;
    pending.length = 0;
    format_real = real_to_text;
    size_t length = format_to(gather, &pending, pattern, arguments);
    send(&pending);
    return pending.failed ? EOF : (int)length;
}

int vsnprintf(char *buffer, size_t size, const char *pattern, va_list arguments)
{
    format_real = real_to_text;
    return (int)vformat(buffer, size, pattern, arguments);
}

int vprintf(const char *pattern, va_list arguments)
{
    return vfprintf(stdout, pattern, arguments);
}

/* The body of a variadic function that hands its arguments to `call`. */
#define RETURN_WITH_ARGUMENTS(call)                                                                \
    va_list arguments;                                                                             \
    va_start(arguments, pattern);                                                                  \
    int length = call;                                                                             \
    va_end(arguments);                                                                             \
    return length

int printf(const char *pattern, ...)
{
    RETURN_WITH_ARGUMENTS(vfprintf(stdout, pattern, arguments));
}

int fprintf(FILE *stream, const char *pattern, ...)
{
    RETURN_WITH_ARGUMENTS(vfprintf(stream, pattern, arguments));
}

int sprintf(char *buffer, const char *pattern, ...)
{
    RETURN_WITH_ARGUMENTS(vsnprintf(buffer, INT_MAX, pattern, arguments));
}

int snprintf(char *buffer, size_t size, const char *pattern, ...)
{
    RETURN_WITH_ARGUMENTS(vsnprintf(buffer, size, pattern, arguments));
}

int puts(const char *text)
{
    return printf("%s\n", text);
}

int vsprintf(char *buffer, const char *pattern, va_list arguments)
{
    return vsnprintf(buffer, INT_MAX, pattern, arguments);
}
