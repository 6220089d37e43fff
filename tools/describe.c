/*
 * Prints the table of policies and the table of settings as one JSON object, so that the pagelab
 * command need keep no copy of either. A policy that is registered wrongly stops the build here.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/json.h"
#include "mm/instance.h"
#include "mm/setup/catalog.h"

static const struct {
    unsigned flag;
    const char *word;
} need_words[] = {
    {NEEDS_REFERENCED_BIT, "referenced-bit"},   {NEEDS_DIRTY_BIT, "dirty-bit"},
    {NEEDS_EVERY_REFERENCE, "every-reference"}, {NEEDS_FUTURE, "future"},
    {NEEDS_HITS_IN_REPLAY, "hits-in-replay"},   {NEEDS_LOAD_UNREFERENCED, "load-unreferenced"},
};

static void write_stdout(const char *text, size_t length)
{
    fwrite(text, 1, length, stdout);
}

static void require(bool holds, const struct policy_type *type, const char *complaint)
{
    if (holds)
        return;
    fprintf(stderr, "mm/policy: the policy '%s' %s\n", type->name ? type->name : "", complaint);
    exit(EXIT_FAILURE);
}

static bool is_usable_name(const char *name)
{
    size_t length = name ? strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_") : 0;

    return length > 0 && length < POLICY_NAME_MAX && !name[length] && name[0] != '-' &&
           strcmp(name, "all") != 0;
}

static unsigned count_words(const char *text)
{
    unsigned words = 0;

    for (const char *next = text; next && *next; next++)
        words += *next != ' ' && (next == text || next[-1] == ' ');
    return words;
}

static void write_conventions(const struct policy_type *type)
{
    unsigned found = 0;

    json_begin_array("conventions");
    for (unsigned i = 0; i < setting_count; i++) {
        if (policy_type_obeys(type, setting_table[i].name)) {
            json_string(NULL, setting_table[i].name);
            found += policy_type_names(type, setting_table[i].name);
        }
    }
    json_end_array();
    require(found == count_words(type->conventions), type,
            "has a word in .conventions that is not a setting of lib/settings.def");
}

static void write_policy(const struct policy_type *type)
{
    require(policy_type_find(type->name) == type, type, "is in two files: change one .name");
    require(type->summary != NULL, type, "needs a .summary");
    require(type->victim != NULL, type, "needs a .victim");
    require(!type->surplus || type->needs & NEEDS_EVERY_REFERENCE, type,
            "needs NEEDS_EVERY_REFERENCE for its .surplus");

    json_begin_object(NULL);
    json_string("name", type->name);
    json_string("summary", type->summary);
    json_begin_array("needs");
    for (size_t i = 0; i < COUNT_OF(need_words); i++)
        if (type->needs & need_words[i].flag)
            json_string(NULL, need_words[i].word);
    json_end_array();
    write_conventions(type);
    json_string("legend", type->legend ? type->legend : "");
    json_bool("ticks", type->tick != NULL);
    json_bool("hand", type->hand != NULL);
    json_bool("shrinks", type->surplus != NULL);
    json_end_object();
}

/* Returns how many choices there are. */
static uint32_t write_choices(const char *choices)
{
    uint32_t count = 0;

    json_begin_array("choices");
    for (; *choices; count++) {
        size_t length = strcspn(choices, "|");

        json_bytes(NULL, choices, length);
        choices += length + (choices[length] == '|');
    }
    json_end_array();
    return count;
}

/* A choice's default is a word, and its range is that of the positions in `choices`. */
static void write_setting(const struct setting *setting)
{
    json_begin_object(NULL);
    json_string("name", setting->name);
    json_string("help", setting->help);
    if (setting->choices) {
        uint32_t count = write_choices(setting->choices);

        json_number("highest", count - 1);
        json_bytes("default", setting->choices, strcspn(setting->choices, "|"));
    } else {
        json_null("choices");
        json_number("highest", setting->highest);
        json_number("default", setting->initial);
    }
    json_number("lowest", setting->lowest);
    json_bool("boot_only", setting->boot_only);
    json_end_object();
}

int main(void)
{
    for (unsigned i = 0; i < policy_type_count(); i++)
        require(is_usable_name(policy_type_at(i)->name), policy_type_at(i),
                "needs a .name of 1 to 31 lower-case letters, digits, - and _, other than 'all'");

    json_set_output(write_stdout);
    json_begin_object(NULL);
    json_string("default_policy", DEFAULT_POLICY);
    json_begin_array("policies");
    for (unsigned i = 0; i < policy_type_count(); i++)
        write_policy(policy_type_at(i));
    json_end_array();
    json_begin_array("settings");
    for (unsigned i = 0; i < setting_count; i++)
        write_setting(&setting_table[i]);
    json_end_array();
    json_end_object();
    return puts("") == EOF || fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
