/* Messages on standard error. Those without an x add the words for errno; the first two exit. */
#pragma once

_Noreturn void err(int status, const char *pattern, ...) __attribute__((format(printf, 2, 3)));
_Noreturn void errx(int status, const char *pattern, ...) __attribute__((format(printf, 2, 3)));
void warn(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
void warnx(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
