/* The records of valgrind's lackey come mixed with its messages and the program's own output. */
#pragma once

#include "tools/reader/lines.h"
#include "tools/reader/rows.h"

/* What in the sample speaks for this format. */
enum lackey_signs { LACKEY_NONE, LACKEY_RECORDS, LACKEY_MESSAGES };
enum lackey_signs lackey_look_for_signs(void);

/* The first leaves the sample; the last says what was skipped. */
void lackey_begin(const struct layout *layout);
enum lackey_line { LACKEY_RECORD, LACKEY_DAMAGED, LACKEY_SKIPPED };
enum lackey_line lackey_parse(const struct layout *layout, const struct line *line,
                              struct row *row);
void lackey_end(void);
