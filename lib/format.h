/* printf-style formatting: %d %i %u %o %x %X %p %c %s, with flags, width, precision and sizes. */
#pragma once

#include <stdarg.h>

#include "lib/base.h"

/* Receives the formatted text piece by piece. */
typedef void format_sink(void *context, const char *text, size_t length);

/* Each returns the length of the whole text. A buffer gets as much as fits, and a NUL. */
size_t format_to(format_sink *sink, void *context, const char *pattern, va_list arguments);
size_t vformat(char *buffer, size_t size, const char *pattern, va_list arguments);
size_t format(char *buffer, size_t size, const char *pattern, ...) PRINTF_LIKE(3, 4);

/*
 * The kernel uses no floating point, so %e, %f and %g work only once a program has registered a
 * handler. It takes the next argument and writes it as a string. `precision` is negative if absent.
 */
#define FORMAT_REAL_MAX 400
typedef void format_real_handler(char *text, char conversion, int precision, bool long_double,
                                 va_list *arguments);
extern format_real_handler *format_real;
