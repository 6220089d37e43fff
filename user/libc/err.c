#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void complain(const char *cause, const char *pattern, va_list arguments)
{
    if (pattern)
        vfprintf(stderr, pattern, arguments);
    fprintf(stderr, "%s%s\n", pattern && *cause ? ": " : "", cause);
}

#define COMPLAIN(cause)                                                                            \
    va_list arguments;                                                                             \
    va_start(arguments, pattern);                                                                  \
    complain(cause, pattern, arguments);                                                           \
    va_end(arguments)

void warn(const char *pattern, ...)
{
    COMPLAIN(strerror(errno));
}

void warnx(const char *pattern, ...)
{
    COMPLAIN("");
}

void err(int status, const char *pattern, ...)
{
    COMPLAIN(strerror(errno));
    exit(status);
}

void errx(int status, const char *pattern, ...)
{
    COMPLAIN("");
    exit(status);
}
