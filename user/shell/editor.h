/* Reading a line, with editing, history and completion. */
#pragma once

#include "user/shell/words.h"

/* Gives the names that may follow the text `before`. */
typedef name_source *completer(const char *before);

/* Prompts and reads, and meanwhile reports jobs that end. False at the end of the input. */
bool read_line(char line[LINE_SIZE], completer *complete);

/* The next line will begin with this key, which something else has read and does not want. */
void unread_key(int key);
