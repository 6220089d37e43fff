/* cmocka with the headers that it needs first, and a few things that it lacks. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "lib/base.h"

#define TEST(name) static void name(void **state UNUSED)

#define assert_mentions(text, words)                                                               \
    do {                                                                                           \
        const char *text_ = (text);                                                                \
        if (!text_ || !strstr(text_, words))                                                       \
            fail_msg("expected \"%s\" in \"%s\"", words, text_ ? text_ : "(no error)");            \
    } while (0)

/* A copy with nothing after it, so that AddressSanitizer sees a read past its end. Free it. */
static inline void *exact_copy(const void *bytes, size_t size)
{
    return memcpy(malloc(size ? size : 1), bytes, size);
}
