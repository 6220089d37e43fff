#include "lib/settings.h"

#include "lib/format.h"
#include "lib/json.h"
#include "lib/spelling.h"
#include "lib/string.h"

#define WORD_MAX 64

#define ROW(key, text, list, low, high, value, at_boot)                                            \
    {#key, text, list, low, high, value, at_boot, offsetof(struct settings, key)},
#define NUMBER(key, low, high, value, text)      ROW(key, text, NULL, low, high, value, false)
#define BOOT_NUMBER(key, low, high, value, text) ROW(key, text, NULL, low, high, value, true)
#define CHOICE(key, list, text)                  ROW(key, text, list, 0, 0, 0, false)
#define BOOT_CHOICE(key, list, text)             ROW(key, text, list, 0, 0, 0, true)

const struct setting setting_table[] = {
#include "lib/settings.def"
};
const unsigned setting_count = COUNT_OF(setting_table);

struct settings settings;

static uint32_t *value_of(const struct settings *values, const struct setting *setting)
{
    return (uint32_t *)((char *)values + setting->offset);
}

void settings_reset(struct settings *target)
{
    *target = (struct settings){.policy = DEFAULT_POLICY};
    for (unsigned i = 0; i < setting_count; i++)
        *value_of(target, &setting_table[i]) = setting_table[i].initial;
}

/* Copies the choice at `position` in "a|b|c". Returns false if there are not so many. */
static bool choice_at(const char *choices, uint32_t position, char text[SETTING_VALUE_MAX])
{
    for (; position > 0; position--) {
        choices = strchr(choices, '|');
        if (!choices)
            return false;
        choices++;
    }
    const char *end = strchr(choices, '|');
    format(text, SETTING_VALUE_MAX, "%.*s", end ? (int)(end - choices) : -1, choices);
    return true;
}

static bool parse_choice(const struct setting *setting, const char *text, uint32_t *value)
{
    const char *as_switch = !strcmp(text, "1") ? "on" : !strcmp(text, "0") ? "off" : text;
    char choice[SETTING_VALUE_MAX];

    for (*value = 0; choice_at(setting->choices, *value, choice); ++*value)
        if (strcmp(choice, as_switch) == 0)
            return true;
    return false;
}

static bool parse_number(const struct setting *setting, const char *text, uint32_t *value)
{
    uint64_t number = 0;

    if (setting->highest == 1)
        text = !strcmp(text, "on") ? "1" : !strcmp(text, "off") ? "0" : text;
    do {
        if (*text < '0' || *text > '9')
            return false;
        number = number * 10 + (uint64_t)(*text - '0');
        if (number > setting->highest)
            return false;
    } while (*++text);
    *value = (uint32_t)number;
    return number >= setting->lowest;
}

static const char *nearest_name(const char *key)
{
    const char *nearest = "policy";

    for (unsigned i = 0; i < setting_count; i++)
        if (spelling_distance(setting_table[i].name, key) < spelling_distance(nearest, key))
            nearest = setting_table[i].name;
    return nearest;
}

static const struct setting *setting_find(const char *key)
{
    for (unsigned i = 0; i < setting_count; i++)
        if (strcmp(setting_table[i].name, key) == 0)
            return &setting_table[i];
    return NULL;
}

#define REFUSE(...) (format(error, SETTING_ERROR_MAX, __VA_ARGS__), false)

static bool refuse_choice(const struct setting *setting, const char *text, char *error)
{
    char choice[SETTING_VALUE_MAX];

    format(error, SETTING_ERROR_MAX, "unknown value of %s '%s': choose from", setting->name, text);
    for (uint32_t i = 0; choice_at(setting->choices, i, choice); i++) {
        size_t length = strlen(error);
        format(error + length, SETTING_ERROR_MAX - length, "%s %s", i ? "," : "", choice);
    }
    return false;
}

static bool parse_word(struct settings *target, char *key, bool booting, char *error)
{
    char *text = strchr(key, '=');
    uint32_t value;

    if (!text)
        return REFUSE("cannot read the setting '%s': expected KEY=VALUE", key);
    *text++ = '\0';
    if (strcmp(key, "policy") == 0) {
        if (format(target->policy, sizeof target->policy, "%s", text) >= sizeof target->policy)
            return REFUSE("unknown policy '%s'", text);
        return true;
    }

    const struct setting *setting = setting_find(key);
    if (!setting)
        return REFUSE("unknown setting '%s': did you mean '%s'?", key, nearest_name(key));
    if (setting->choices && !parse_choice(setting, text, &value))
        return refuse_choice(setting, text, error);
    if (!setting->choices && !parse_number(setting, text, &value))
        return REFUSE("%s must be a whole number from %u to %u, not '%s'", key, setting->lowest,
                      setting->highest, text);
    if (setting->boot_only && !booting && value != *value_of(target, setting))
        return REFUSE("%s can only be set at boot", key);
    *value_of(target, setting) = value;
    return true;
}

bool settings_parse(struct settings *target, const char *text, bool booting,
                    char error[SETTING_ERROR_MAX])
{
    struct settings changed = *target;

    while (*text) {
        char word[WORD_MAX + 1] = "";
        size_t length = 0;

        for (; *text && *text != ' '; text++) {
            if (length == WORD_MAX)
                return REFUSE("the setting '%s...' is too long", word);
            word[length++] = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
        }
        if (length == 0)
            text++;
        else if (!parse_word(&changed, word, booting, error))
            return false;
    }
    *target = changed;
    return true;
}

bool settings_consistent(const struct settings *values, char error[SETTING_ERROR_MAX])
{
    if (values->free_high && values->free_high < values->free_low)
        return REFUSE("free_high (%u) is below free_low (%u)", values->free_high, values->free_low);
    if (MAX(values->free_low, values->free_high) >= values->frames)
        return REFUSE("free_low (%u) and free_high (%u) must be below frames (%u)",
                      values->free_low, values->free_high, values->frames);
    if (values->handspread && !values->free_low)
        return REFUSE("handspread needs the page-out daemon: set free_low above 0");
    if (values->handspread >= values->frames)
        return REFUSE("handspread (%u) must be below frames (%u)", values->handspread,
                      values->frames);
    if (values->pff_low > values->pff_high)
        return REFUSE("pff_low (%u) is above pff_high (%u)", values->pff_low, values->pff_high);
    return true;
}

void settings_format(const struct settings *values, const struct setting *setting,
                     char text[SETTING_VALUE_MAX])
{
    if (setting->choices)
        choice_at(setting->choices, *value_of(values, setting), text);
    else
        format(text, SETTING_VALUE_MAX, "%u", *value_of(values, setting));
}

void settings_write_json(const struct settings *values)
{
    json_begin_object("settings");
    json_string("policy", values->policy);
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        char text[SETTING_VALUE_MAX];
        if (row->choices) {
            settings_format(values, row, text);
            json_string(row->name, text);
        } else {
            json_number(row->name, *value_of(values, row));
        }
    }
    json_end_object();
}
