#include "user/shell/jobs.h"

#include <errno.h>
#include <pagelab.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "user/shell/words.h"

#define JOBS_MAX 128  /* no fewer than the kernel has processes */
#define ORDINARY (-1) /* for kill: every process but the system programs */

/* Oldest first. */
static struct job {
    int pid;
    bool stopped;
    char command[48];
} jobs[JOBS_MAX];
static unsigned job_count;

static struct job *find_job(int pid)
{
    for (struct job *job = jobs; job < jobs + job_count; job++)
        if (job->pid == pid)
            return job;
    return NULL;
}

bool jobs_any(void)
{
    return job_count > 0;
}

static void report(struct job *job, int status, bool background)
{
    give_terminal_to(0);
    job->stopped = WIFSTOPPED(status);
    if (job->stopped) {
        printf("[%d] %s: stopped; fg or bg lets it go on\n", job->pid, job->command);
        return;
    }
    if (WIFSIGNALED(status))
        printf("[%d] %s: ended by signal %d (%s)\n", job->pid, job->command, WTERMSIG(status),
               strsignal(WTERMSIG(status)));
    else if (WEXITSTATUS(status))
        printf("[%d] %s: exit status %d\n", job->pid, job->command, WEXITSTATUS(status));
    else if (background)
        printf("[%d] %s: done\n", job->pid, job->command);
    memmove(job, job + 1, (size_t)(jobs + --job_count - job) * sizeof *job);
}

bool jobs_report(void)
{
    bool any = false;

    for (int pid, status; (pid = waitpid(-1, &status, WNOHANG | WUNTRACED)) > 0; any = true)
        report(find_job(pid), status, true);
    return any;
}

/* A system program has the pool or the settings to itself, so it may not linger. */
static void wait_in_foreground(struct job *job, bool may_stop)
{
    int status = 0;

    while (waitpid(job->pid, &status, WUNTRACED) > 0 && WIFSTOPPED(status) && !may_stop)
        kill(job->pid, SIGINT);
    report(job, status, false);
}

static bool is_system_program(const char *path)
{
    const char *slash = strrchr(path, '/');
    struct file_info file;

    for (uint32_t index = 0; inspect_file(&file, index); index++)
        if (strcmp(file.name, slash ? slash + 1 : path) == 0)
            return file.system;
    return false;
}

static void explain_failure(const char *name)
{
    if (errno == EAGAIN)
        printf("cannot run %s: there are too many processes; 'kill all' ends them\n", name);
    else if (errno != ENOEXEC && errno != EINVAL) /* of these, the kernel has said more */
        printf("cannot run %s: %s\n", name, strerror(errno));
}

void jobs_start(char **words, bool background)
{
    bool system = is_system_program(*words);

    if (system && background) {
        printf("%s needs the machine to itself, so it cannot run in the background\n", *words);
        return;
    }

    if (!system && inspect_system().approximate)
        printf("note: the counts will be approximate. With no trap flag in this CPU, tracking is\n"
               "by track=window, and load_ref=0 cannot be kept to.\n");
    int pid = pagelab_spawn(*words, words, background ? 0 : SPAWN_FOREGROUND);
    if (pid < 0) {
        explain_failure(*words);
        return;
    }

    struct job *job = &jobs[job_count++];
    *job = (struct job){.pid = pid};
    join_words(job->command, sizeof job->command, words);
    if (background)
        printf("[%d] %s: started\n", pid, job->command);
    else
        wait_in_foreground(job, !system);
}

void command_jobs(UNUSED char **words)
{
    for (struct job *job = jobs; job < jobs + job_count; job++)
        printf("[%d] %s: %s\n", job->pid, job->command, job->stopped ? "stopped" : "running");
}

/* The job that `word` names, or without one the newest. */
static struct job *choose_job(const char *word)
{
    uint32_t pid = job_count ? (uint32_t)jobs[job_count - 1].pid : 0;

    if (word && !parse_number(word, "the pid of a job", &pid))
        return NULL;

    struct job *job = find_job((int)pid);
    if (!job)
        printf("there is no such job; jobs lists them\n");
    return job;
}

/* Ctrl-Z has stopped its descendants too. */
static void resume(struct job *job)
{
    int family[JOBS_MAX] = {job->pid};
    unsigned count = 1;

    for_each_process(process) /* a parent comes before its children */
        for (unsigned i = count; i-- > 0;)
            if (process.parent == family[i])
                family[count++] = process.pid;
    while (count--)
        kill(family[count], SIGCONT);
    job->stopped = false;
}

void command_fg(char **words)
{
    struct job *job = choose_job(*words);

    if (!job)
        return;
    printf("%s\n", job->command);
    give_terminal_to(job->pid);
    resume(job);
    wait_in_foreground(job, true);
}

void command_bg(char **words)
{
    struct job *job = choose_job(*words);

    if (!job)
        return;
    resume(job);
    printf("[%d] %s: running\n", job->pid, job->command);
}

static bool any_running(void)
{
    for (struct job *job = jobs; job < jobs + job_count; job++)
        if (!job->stopped)
            return true;
    return false;
}

void command_wait(UNUSED char **words)
{
    while (any_running() && pause_for(JOBS_POLL_MS))
        jobs_report();
}

/* "-9", "-STOP" or "-SIGSTOP". Returns 0 after saying why not. */
static int parse_signal(const char *word)
{
    static const char *const names[] = {[SIGINT] = "INT",
                                        [SIGKILL] = "KILL",
                                        [SIGTERM] = "TERM",
                                        [SIGCONT] = "CONT",
                                        [SIGSTOP] = "STOP"};
    const char *name = word + (strncmp(word, "-SIG", 4) == 0 ? 4 : 1);

    for (int signal = 1; signal <= SIGRTMAX; signal++) {
        char number[4];
        sprintf(number, "%d", signal);
        if (strcmp(name, number) == 0 ||
            (signal < (int)COUNT_OF(names) && names[signal] && !strcasecmp(name, names[signal])))
            return signal;
    }
    printf("there is no signal '%s': expected 1 to %d, INT, KILL, TERM, STOP or CONT\n", word + 1,
           SIGRTMAX);
    return 0;
}

static void send_signal(const char *word, int signal)
{
    struct process_info process = {.pid = ORDINARY};

    if (strcmp(word, "all") != 0 && !parse_process(word, &process))
        return;
    if (process.system) {
        printf("process %d is the shell; poweroff ends it\n", process.pid);
        return;
    }
    kill(process.pid, signal);
    for (struct job *job = jobs; job < jobs + job_count; job++)
        if (signal == SIGCONT && (process.pid == ORDINARY || process.pid == job->pid))
            job->stopped = false;
}

void command_kill(char **words)
{
    int signal = **words == '-' ? parse_signal(*words++) : SIGTERM;

    if (!signal)
        return;
    if (!*words)
        printf("name a pid, or all\n");
    for (; *words; words++)
        send_signal(*words, signal);
    pause_for(JOBS_POLL_MS); /* so that the next prompt can already tell of the deaths */
}
