/* Recognises the format from a sample of the input, and refuses what has two readings. */
#pragma once

#include "lib/base.h"

enum format { FORMAT_PAGES, FORMAT_DIGITS, FORMAT_RW, FORMAT_LACKEY, FORMATS };

/* The lines of `typed` input are arguments, so they do not form columns. */
enum format detect_format(bool typed, bool has_page_size);
