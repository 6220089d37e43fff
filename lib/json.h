/*
 * Writes events, one JSON object a line (docs/protocol.md). Inside an array, `key` is NULL.
 * Bytes outside printable ASCII are written as \u00XX, so the reader gets them back as Latin-1.
 */
#pragma once

#include "lib/base.h"

/* Names the function that receives the text. */
void json_set_output(void (*write)(const char *text, size_t length));

void json_begin_event(const char *name);
void json_end_event(void);

void json_begin_object(const char *key);
void json_end_object(void);
void json_begin_array(const char *key);
void json_end_array(void);

void json_null(const char *key);
void json_bool(const char *key, bool value);
void json_number(const char *key, uint64_t value);
void json_string(const char *key, const char *text);
void json_bytes(const char *key, const char *bytes, size_t length);

/* numerator / denominator with six decimals; 0 when the denominator is 0. */
void json_ratio(const char *key, uint64_t numerator, uint64_t denominator);
