/* Chooses the options that the user did not give, from a sample of the input. */
#pragma once

#include "tools/reader/layout.h"

#define RECORDING_HEADER  "# pagelab recording, format "
#define RECORDING_VERSION 1

/* Settles the format and the columns, or refuses an input that has two readings. */
void recognise(struct layout *layout);
