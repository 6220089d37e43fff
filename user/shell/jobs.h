/* The programs that the shell has started. A job goes by the pid of its first process. */
#pragma once

#include "lib/base.h"

#define JOBS_POLL_MS 100

/* Returns when it has ended or stopped, or at once for the background. */
void jobs_start(char **words, bool background);

bool jobs_any(void);

/* Tells of the jobs that have ended or stopped since the last call. Returns whether any had. */
bool jobs_report(void);

/* Commands. `words` are those after the name. */
void command_jobs(char **words);
void command_fg(char **words);
void command_bg(char **words);
void command_wait(char **words);
void command_kill(char **words);
