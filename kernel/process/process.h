/* A process: one thread, one address space, and its open files. */
#pragma once

#include "kernel/file/descriptor.h"

#define PROCESSES_MAX 128
#define KERNEL_PID    1 /* the parent of orphans, and of the programs that the kernel starts */

/* The status that waitpid gives. */
#define STATUS_EXITED(code)    (((code)&0xFF) << 8)
#define STATUS_KILLED(signal)  (signal)
#define STATUS_STOPPED(signal) ((signal) << 8 | 0x7F)

struct process {
    struct thread thread;
    struct space space; /* which also has its pid and name */
    struct descriptors descriptors;
    struct file *program; /* for the names of its functions */

    struct list link;       /* in `processes` */
    struct process *parent; /* NULL: the kernel */
    bool from_jobs;         /* the kernel started it */
    bool foreground;        /* Ctrl-C is meant for it */
    bool stopped;
    int unreported_stop; /* the signal, until waitpid has told of it */
    bool zombie;
    int status;
    cycles_t started;
};

/* Zombies included, oldest first. */
extern struct list processes;

#define for_each_process(item) list_for_each(item, &processes, struct process, link)

static inline struct process *current_process(void)
{
    return CONTAINER_OF(current_thread, struct process, thread);
}

static inline struct space *current_space(void)
{
    return &current_process()->space;
}

/* A new process first runs `entry`, which must take it to ring 3. */
void process_init(void (*entry)(void));

/* Makes an empty process, which runs once its thread is woken. Returns 0 or -errno. */
int process_create(struct process *parent, bool system, struct process **result);

/* Undoes process_create. */
void process_abandon(struct process *process);

int process_fork(void);
_Noreturn void process_exit(int status);

/* As waitpid, with the status in kernel memory. */
int process_wait(int pid, unsigned options, int *status);

/* Takes the signal's default action: there are no handlers. */
void process_signal(struct process *process, int signal);

/* For the kernel's main thread: reaps its children until no process is left. */
void process_wait_for_all(void);

struct process *process_find(int pid);

bool process_any_runs(const struct file *program);

/* Whether any process that is not a system program is alive. */
bool process_any_ordinary(void);
