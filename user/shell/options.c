#include "user/shell/options.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "user/shell/jobs.h"
#include "user/shell/words.h"

#define LIST_COLUMNS      3
#define FRAMES_WHEN_TYPED 3 /* as for the pagelab command */

static bool frames_were_set;

static void list_settings(const struct settings *values)
{
    unsigned count = setting_count + 1, rows = (count + LIST_COLUMNS - 1) / LIST_COLUMNS;

    for (unsigned row = 0; row < rows; row++) {
        for (unsigned index = row; index < count; index += rows) {
            char name[INFO_NAME_SIZE], value[SETTING_VALUE_MAX];
            setting_names(index, name);
            if (index)
                settings_format(values, &setting_table[index - 1], value);
            printf("%-13s " BOLD "%-*s" PLAIN, name, index + rows < count ? 12 : 0,
                   index ? value : values->policy);
        }
        printf("\n");
    }
    printf("'set NAME' explains one, and 'set NAME VALUE' changes it.\n");
}

static void explain_setting(const struct settings *values, const char *name)
{
    if (strcasecmp(name, "policy") == 0)
        printf("policy = %s\nthe replacement policy; 'policies' lists them\n", values->policy);
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        char value[SETTING_VALUE_MAX];
        if (strcasecmp(name, row->name) != 0)
            continue;
        settings_format(values, row, value);
        printf("%s = %s\n%s\n", row->name, value, row->help);
        if (row->choices)
            printf("one of %s", row->choices);
        else
            printf("from %u to %u, and %u by default", row->lowest, row->highest, row->initial);
        printf(row->boot_only ? "; it can only be set at boot\n" : "\n");
    }
}

static bool is_setting(const char *name)
{
    bool known = is_among(setting_names, name);

    if (!known)
        refuse_name("setting", name, setting_names, "set lists them");
    return known;
}

/* Adds one `key=value` to `text`. The kernel judges the value, but suggests no policy. */
static bool add_change(char *text, const char *name, const char *value)
{
    if (!is_setting(name))
        return false;
    if (!value) {
        printf("%s needs a value\n", name);
        return false;
    }
    if (strcasecmp(name, "policy") == 0 && !is_among(policy_names, value)) {
        refuse_name("policy", value, policy_names, "policies lists them");
        return false;
    }
    text += strlen(text);
    sprintf(text, " %s=%s", name, value);
    for (; *text != '='; text++)
        *text = (char)tolower(*text);
    return true;
}

/* Takes `NAME=VALUE` or `NAME VALUE` from the words, with `skip` characters before the name. */
static bool take_change(char *text, char ***words, size_t skip)
{
    char *name = *(*words)++ + skip, *value = strchr(name, '=');

    if (value)
        *value++ = '\0';
    else if (**words)
        value = *(*words)++;
    return add_change(text, name, value);
}

static bool names_frames(const char *changes)
{
    return strstr(changes, " frames=");
}

void command_set(char **words)
{
    struct settings values = inspect_system().settings;
    char text[LINE_SIZE] = "";

    if (!*words) {
        list_settings(&values);
    } else if (!words[1] && !strchr(*words, '=')) {
        if (is_setting(*words))
            explain_setting(&values, *words);
    } else {
        while (*words)
            if (!take_change(text, &words, 0))
                return;
        if (change_settings("%s", text) && names_frames(text))
            frames_were_set = true;
    }
}

void command_trace(char **words)
{
    if (*words)
        change_settings("trace=%s", *words);
    else
        printf("trace is %s\n", inspect_system().settings.trace ? "on" : "off");
}

void command_policies(UNUSED char **words)
{
    struct settings values = inspect_system().settings;
    struct policy_info policy;

    for (uint32_t index = 0; inspect_policy(&policy, index); index++)
        printf("%s%-15s" PLAIN "%s\n", strcmp(policy.name, values.policy) ? "" : BOLD, policy.name,
               policy.summary);
}

static bool is_option(const char *word)
{
    return word && strncmp(word, "--", 2) == 0 && strcmp(word, "--help") != 0;
}

static bool pool_is_free(void)
{
    for_each_process(process) {
        if (!process.system && process.state != PROCESS_ZOMBIE) {
            printf("a replay needs the frames to itself: first 'wait' or 'kill all'\n");
            return false;
        }
    }
    return true;
}

/* A pool of the default size, which nobody asked for, is too big for a typed exercise. */
static bool wants_few_frames(char **references, uint32_t frames)
{
    struct settings defaults;

    settings_reset(&defaults);
    for (; *references; references++)
        if (strcmp(*references, "-f") == 0)
            return false;
    return frames == defaults.frames && !frames_were_set;
}

void command_replay(char **words)
{
    struct settings before = inspect_system().settings;
    char text[LINE_SIZE + INFO_NAME_SIZE] = "", **command = words - 1, **kept = words;

    while (*words) {
        if (!is_option(*words))
            *kept++ = *words++;
        else if (!take_change(text, &words, 2))
            return;
    }
    *kept = NULL;
    if (!names_frames(text) && wants_few_frames(command + 1, before.frames))
        sprintf(text + strlen(text), " frames=%u", FRAMES_WHEN_TYPED);
    if (!pool_is_free() || !change_settings("%s", text))
        return;
    jobs_start(command, false);
    restore_settings(&before); /* with no options too: this undoes a replay's own tracking */
}
