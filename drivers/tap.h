/*
 * A test image's report, in the Test Anything Protocol, on the serial port and the screen. It runs
 * with console=events, so nothing else writes there. What programs print is only ever quoted in
 * comments, and so cannot pass for a verdict.
 */
#pragma once

#include "lib/base.h"

#define TAP_KEPT_MAX 4096 /* bytes, from the end of a test's output */

/* A text to look out for in a test's output. It is no longer than TAP_KEPT_MAX. */
struct tap_sought {
    const char *text;
    size_t length;
    bool seen;
};

void tap_plan(unsigned count);

/* From here to the verdict, output is kept, and searched for each of `count` texts. */
void tap_begin_test(const char *name, struct tap_sought *texts, unsigned count);

/* What a program, or the kernel on its behalf, has printed. Outside a test this does nothing. */
void tap_keep(const char *text, size_t length);

void tap_verdict(bool passed);

/* One line, without its newline. */
void tap_comment(const char *pattern, ...) PRINTF_LIKE(1, 2);

/* Quotes the end of the last test's output. */
void tap_quote_output(void);

/* The run cannot go on. The first line of `text` is the reason, and the rest are details. */
void tap_bail_out(const char *text);
