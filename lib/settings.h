/* Settings are `key=value` words. settings.def is the table; this is its parser. */
#pragma once

#include "lib/base.h"

#define POLICY_NAME_MAX 32
#define DEFAULT_POLICY  "clock"

/* A choice is held as its position in the table's list, so off|on reads as a truth value. */
enum { FALLBACK_CLEAN, FALLBACK_OLDEST };
enum { TIE_FIFO, TIE_LRU };
enum { HAND_AFTER, HAND_STAYS };
enum { SWEEP_ROUNDS, SWEEP_STEPWISE };
enum { AGE_ON_TICK, AGE_ON_REPLACEMENT };
enum { TRACK_AUTO, TRACK_ON, TRACK_WINDOW };
enum { TRAP_FLAG_AUTO, TRAP_FLAG_OFF };
enum { SCOPE_GLOBAL, SCOPE_LOCAL };
enum { CONSOLE_SCREEN, CONSOLE_EVENTS };
enum {
    ALLOCATION_NONE,
    ALLOCATION_EQUAL,
    ALLOCATION_PROPORTIONAL,
    ALLOCATION_PRIORITY,
    ALLOCATION_WORKING_SET,
    ALLOCATION_PFF,
};
enum { CRASH_NONE, CRASH_PANIC, CRASH_NULL, CRASH_STACK_OVERFLOW, CRASH_TRIPLE_FAULT, CRASH_HANG };

struct settings {
    char policy[POLICY_NAME_MAX]; /* in lower case; the policies register their own names */
#define NUMBER(name, ...) uint32_t name;
#define CHOICE            NUMBER
#define BOOT_NUMBER       NUMBER
#define BOOT_CHOICE       NUMBER
#include "lib/settings.def"
#undef NUMBER
#undef CHOICE
#undef BOOT_NUMBER
#undef BOOT_CHOICE
};

/* One row of settings.def. */
struct setting {
    const char *name, *help;
    const char *choices; /* "a|b|c", or NULL for a number */
    uint32_t lowest, highest, initial;
    bool boot_only;
    size_t offset; /* in struct settings */
};

extern const struct setting setting_table[];
extern const unsigned setting_count;

/* The settings in force. */
extern struct settings settings;

#define SETTING_ERROR_MAX 200
#define SETTING_VALUE_MAX 32

void settings_reset(struct settings *target);

/*
 * Applies the space-separated `key=value` words of `text`, in any letter case. on and off also
 * stand for 1 and 0. A boot-only setting may change only if `booting`. On a bad word it returns
 * false, says why in `error`, and leaves `target` as it was.
 */
bool settings_parse(struct settings *target, const char *text, bool booting,
                    char error[SETTING_ERROR_MAX]);

/* Checks the rules that span settings, such as free_low <= free_high <= frames. */
bool settings_consistent(const struct settings *values, char error[SETTING_ERROR_MAX]);

/* The value as a user would type it. */
void settings_format(const struct settings *values, const struct setting *setting,
                     char text[SETTING_VALUE_MAX]);

/* Adds `values`, the policy included, to the event being written, as the object "settings". */
void settings_write_json(const struct settings *values);
