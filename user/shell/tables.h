/* The commands that list files, processes and counts. `words` are those after the name. */
#pragma once

#include "user/shell/system.h"

const char *process_state_name(enum process_state state);

/* The number, or "-" for INFO_NONE. The text lasts until the next call. */
const char *optional_number(uint32_t number);

void command_ls(char **words);
void command_ps(char **words);
void command_vmstat(char **words);
