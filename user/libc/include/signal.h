/* There are no handlers: every signal takes its default action. */
#pragma once

#include <sys/types.h>

#include "lib/linux.h"

int kill(pid_t pid, int signal);
int raise(int signal);
