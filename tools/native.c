/*
 * The native engine: replays a file of references through the policies of mm/policy/ on the host.
 *
 *     native REFERENCES [KEY=VALUE...] < JOBS
 *
 * The settings stand for the kernel's command line, and REFERENCES for whichever file the jobs
 * name. The jobs and the events on standard output are those of docs/protocol.md. One more job,
 * `unsuited`, names the policies that the file's scene says too little for, and why.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/abi.h"
#include "lib/json.h"
#include "mm/setup/catalog.h"
#include "tools/native_replay.h"

#define refuse(...) native_stop(NATIVE_EXIT_ERROR, __VA_ARGS__)

/* Settings that the engine obeys, or that describe only the machine around a replay. */
static const char *const accepted[] = {"frames", "seed",    "load_ref",    "tick",        "track",
                                       "steps",  "trace",   "trace_every", "trace_limit", "check",
                                       "swap",   "console", "tsc_khz",     "skip_idle"};

static struct trace trace;

static void write_stdout(const char *text, size_t length)
{
    fwrite(text, 1, length, stdout);
}

static void read_trace(const char *path)
{
    FILE *file = fopen(path, "rb");
    struct stat status;

    if (!file || fstat(fileno(file), &status) != 0)
        refuse("cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode) || status.st_size % 4 != 0)
        refuse("%s is not a file of 32-bit references", path);
    size_t length = (size_t)status.st_size / 4;
    uint32_t *words = native_alloc(length, 4);
    if (fread(words, 4, length, file) != length)
        refuse("cannot read all of %s", path);
    fclose(file);
    if (scene_parse(&trace.scene, words, length))
        return;
    if (trace.scene.pages > REPLAY_MAX_PAGES)
        refuse("%s uses page %u: pages are numbered from 0 to at most %u", path,
               trace.scene.pages - 1, REPLAY_MAX_PAGES - 1);
    refuse("%s is not a file of at most %u references and a scene", path, REPLAY_MAX_REFERENCES);
}

/* Lets a command leave out the policies that would refuse the scene. */
static void write_unsuited(void)
{
    char why[STAGE_WHY_SIZE];

    json_begin_event("unsuited");
    for (unsigned i = 0; i < policy_type_count(); i++)
        if (!stage_suits(&trace.scene, policy_type_at(i), why))
            json_string(policy_type_at(i)->name, why);
    json_end_event();
}

static void apply(struct settings *values, const char *words, bool booting)
{
    char error[SETTING_ERROR_MAX];

    if (!settings_parse(values, words, booting, error))
        refuse("%s", error);
}

static bool is_accepted(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(accepted); i++)
        if (strcmp(accepted[i], name) == 0)
            return true;
    for (unsigned i = 0; i < policy_type_count(); i++)
        if (policy_type_obeys(policy_type_at(i), name))
            return true;
    return false;
}

/* Any other setting must have its default, so that none is ever ignored in silence. */
static void refuse_kernel_settings(const struct settings *values)
{
    struct settings defaults;

    settings_reset(&defaults);
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        char value[SETTING_VALUE_MAX], usual[SETTING_VALUE_MAX];

        settings_format(values, row, value);
        settings_format(&defaults, row, usual);
        if (strcmp(value, usual) != 0 && !is_accepted(row->name))
            refuse("the native engine cannot honour %s=%s; use --engine kernel", row->name, value);
    }
}

static void run_experiment(const struct settings *values)
{
    const struct policy_type *type = policy_type_find(values->policy);
    char error[SETTING_ERROR_MAX];

    if (!type)
        refuse("there is no policy '%s'", values->policy);
    refuse_kernel_settings(values);
    if (!settings_consistent(values, error))
        refuse("%s", error);
    native_replay(&trace, type, values);
    fflush(stdout);
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static void run_jobs(const struct settings *boot)
{
    struct settings values = *boot;
    bool started = false;
    char line[4096];

    while (fgets(line, sizeof line, stdin)) {
        if (!strchr(line, '\n') && !feof(stdin))
            refuse("a job is longer than %zu characters", sizeof line - 2);
        line[strcspn(line, "\n")] = '\0';

        if (!started && (starts_with(line, "set ") || strcmp(line, "set") == 0)) {
            apply(&values, line + strlen("set"), false);
        } else if (!started && starts_with(line, "start replay -f ")) {
            started = true;
        } else if (started && strcmp(line, "wait") == 0) {
            run_experiment(&values);
            values = *boot;
            started = false;
        } else if (!started && strcmp(line, "unsuited") == 0) {
            write_unsuited();
        } else if (line[0]) {
            refuse("the native engine cannot do '%.100s' here: an experiment is any 'set' lines, "
                   "one 'start replay -f NAME' and 'wait'",
                   line);
        }
    }
    if (started)
        refuse("the last job has no 'wait'");
}

int main(int argc, char **argv)
{
    struct settings boot;

    json_set_output(write_stdout);
    if (argc < 2)
        refuse("usage: native REFERENCES [KEY=VALUE...] < JOBS");
    settings_reset(&boot);
    for (int i = 2; i < argc; i++)
        apply(&boot, argv[i], true);
    read_trace(argv[1]);
    run_jobs(&boot);
    json_begin_event("done");
    json_end_event();
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
