/*
 * Inputs that have two readings. Each function returns if it sees no such case, and otherwise
 * refuses the input with the options for each reading.
 */
#pragma once

#include "tools/reader/heading.h"
#include "tools/reader/survey.h"

/* table_doubts.c */
void refuse_table(const struct survey *survey, const struct layout *layout); /* of no known kind */
void refuse_strays_around_table(const struct survey *survey, const struct layout *layout);
void refuse_heading(const struct heading *heading, const struct layout *layout);

/* string_doubts.c */
void refuse_thousands(const struct layout *layout);
void refuse_doubtful_string(const struct layout *layout);
