/*
 * How the trace reader answers scripts/pagelab/input/reader.py: one line each on standard output.
 *   note TEXT                    something that the user should know
 *   error LINE TEXT              the input is refused; LINE is 0 when no one line is to blame
 *   read FORMAT PAGE_SIZE COUNT  success; a line "page NAME" follows for each page
 */
#pragma once

#include "lib/base.h"

#define EXIT_REFUSED 2

/* A stretch of the input. It is not terminated. */
struct text {
    const char *start, *end;
};

void reply_note(const char *format, ...) PRINTF_LIKE(1, 2);
_Noreturn void reply_refuse(uint64_t line, const char *format, ...) PRINTF_LIKE(2, 3);
_Noreturn void reply_cannot_read(uint64_t line, struct text text, const char *expected);

/* Trimmed and shortened for a message. Valid until the next call. */
const char *reply_excerpt(struct text text);
