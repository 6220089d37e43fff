/* Runs the archive's list of jobs (docs/protocol.md), or the shell if it has none. */
#pragma once

#include "drivers/power.h"
#include "lib/base.h"

enum verdict jobs_run(const void *archive, size_t archive_size);
