/* Judges the experiments of a test image against what is expected of them (docs/images.md). */
#pragma once

#include "drivers/power.h"
#include "lib/base.h"

void judge_plan(unsigned count);

/* Makes the next experiment a test. The texts given here must last until judge_finish. */
void judge_open(const char *name, uint32_t limit_seconds);
bool judge_is_open(void);

/* These two return false if the test has too many expectations already. */
bool judge_expect_range(const char *key, uint32_t lowest, uint32_t highest);
bool judge_expect_output(const char *text);

/* The test's experiment has begun: its time runs from now. */
void judge_start(void);

/* Fails the test, whatever its counts. */
void judge_fail(const char *pattern, ...) PRINTF_LIKE(1, 2);

/* The experiment has finished: reports the test. */
void judge_finish(void);

/* Passes if every test did, or if there were none. */
enum verdict judge_conclude(void);
