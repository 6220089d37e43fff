#include "kernel/jobs.h"

#include "kernel/cpu/panic.h"
#include "kernel/exec.h"
#include "kernel/experiment.h"
#include "lib/string.h"
#include "lib/tar.h"
#include "mm/kmalloc.h"

#define DEFAULT_JOBS "start shell\nwait\n"

struct jobs {
    const void *archive;
    size_t archive_size;
    struct settings at_boot, next;
    bool running; /* an experiment has begun */
    unsigned line;
};

/* Cuts the text at the first `separator`, and returns what came before. NULL at the end. */
static char *take_until(char **text, char separator)
{
    char *taken = *text, *end = strchr(taken, separator);

    if (!*taken)
        return NULL;
    *text = end ? end + 1 : taken + strlen(taken);
    if (end)
        *end = '\0';
    return taken;
}

static int hex_digit(char digit)
{
    static const char digits[] = "0123456789abcdef0123456789ABCDEF";
    const char *found = digit ? strchr(digits, digit) : NULL;

    return found ? (found - digits) % 16 : -1;
}

/* Undoes the %XX escapes, in place. */
static char *decode_word(const struct jobs *jobs, char *word)
{
    const char *from = strcmp(word, "%") == 0 ? "" : word;
    char *to = word;

    for (; *from; from++) {
        if (*from != '%') {
            *to++ = *from;
            continue;
        }
        if (hex_digit(from[1]) < 0 || hex_digit(from[2]) < 0)
            refuse(".jobs:%u: expected two hexadecimal digits after %%", jobs->line);
        *to++ = (char)(hex_digit(from[1]) * 16 + hex_digit(from[2]));
        from += 2;
    }
    *to = '\0';
    return word;
}

static void job_set(struct jobs *jobs, const char *words)
{
    char error[SETTING_ERROR_MAX];

    if (jobs->running)
        refuse(".jobs:%u: set must come before the experiment's first start", jobs->line);
    if (!settings_parse(&jobs->next, words, false, error))
        refuse("%s", error);
}

static void job_start(struct jobs *jobs, char *words)
{
    struct arguments arguments;
    const char *why;

    if (!jobs->running)
        experiment_begin(&jobs->next, jobs->archive, jobs->archive_size);
    jobs->running = true;

    int error = arguments_init(&arguments);
    for (char *word; !error && (word = take_until(&words, ' '));)
        error = arguments_add(&arguments, decode_word(jobs, word));
    if (error)
        refuse(".jobs:%u: the arguments do not fit in memory", jobs->line);
    arguments.argc = arguments.count;
    if (exec_spawn(NULL, arguments.text, &arguments, &why) < 0)
        refuse("cannot run %s: %s", arguments.text, why);
    arguments_free(&arguments);
}

static void job_wait(struct jobs *jobs)
{
    if (!jobs->running)
        refuse(".jobs:%u: wait, but nothing has been started", jobs->line);
    experiment_finish();
    jobs->running = false;
    jobs->next = jobs->at_boot;
}

static void run_line(struct jobs *jobs, char *line)
{
    const char *command = take_until(&line, ' ');

    if (!command)
        return;
    if (strcmp(command, "set") == 0)
        job_set(jobs, line);
    else if (strcmp(command, "start") == 0)
        job_start(jobs, line);
    else if (strcmp(command, "wait") == 0)
        job_wait(jobs);
    else
        refuse(".jobs:%u: cannot read '%.40s': expected set, start or wait", jobs->line, command);
}

/* A copy of the list, NUL-terminated, that may be cut up. */
static char *read_jobs(const void *archive, size_t archive_size)
{
    struct tar_reader reader = {.archive = archive, .size = archive_size};
    struct tar_entry entry, found = {.data = DEFAULT_JOBS, .size = sizeof DEFAULT_JOBS - 1};

    while (tar_next(&reader, &entry))
        if (strcmp(entry.name, ".jobs") == 0)
            found = entry;

    char *text = kmalloc(found.size + 1);
    if (!text)
        refuse(".jobs does not fit in memory");
    return memcpy(text, found.data, found.size);
}

enum verdict jobs_run(const void *archive, size_t archive_size)
{
    struct jobs jobs = {archive, archive_size, .at_boot = settings, .next = settings};
    char *text = read_jobs(archive, archive_size);

    for (char *line; (line = take_until(&text, '\n'));) {
        jobs.line++;
        run_line(&jobs, line);
    }
    if (jobs.running)
        job_wait(&jobs);
    return VERDICT_PASS;
}
