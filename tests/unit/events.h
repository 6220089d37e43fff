/* Collects what lib/json.c writes. */
#pragma once

#include "lib/json.h"
#include "tests/unit/unit.h"

static char event_text[4096];

static inline void event_collect(const char *text, size_t length)
{
    assert_true(strlen(event_text) + length < sizeof event_text);
    strncat(event_text, text, length);
}

static inline void event_begin(void)
{
    event_text[0] = '\0';
    json_set_output(event_collect);
    json_begin_event("e");
}
