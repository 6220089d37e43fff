#include "kernel/process/process.h"

#include "kernel/experiment/results.h"
#include "lib/linux.h"
#include "lib/string.h"
#include "mm/heap/kmalloc.h"
#include "mm/map/lifecycle.h"
#include "mm/observe/future.h"

_Static_assert(PROCESSES_MAX + 2 <= KERNEL_STACK_COUNT,
               "a stack each, and for main and the daemon");

struct list processes = LIST_INIT(processes);

static unsigned process_count;
static int last_pid = KERNEL_PID;
static void (*first_entry)(void);
static struct wait_queue child_changed = WAIT_QUEUE_INIT(child_changed);
static struct wait_queue orphan_died = WAIT_QUEUE_INIT(orphan_died);

void process_init(void (*entry)(void))
{
    first_entry = entry;
}

int process_create(struct process *parent, bool system, struct process **result)
{
    if (process_count >= PROCESSES_MAX)
        return -EAGAIN;

    struct process *process = kmalloc(sizeof *process);
    if (!process)
        return -ENOMEM;
    if (!space_create(&process->space, &process->thread)) {
        kfree(process);
        return -ENOMEM;
    }
    thread_create(&process->thread, first_entry, kernel_to_phys(process->space.directory));
    process->thread.system = system;
    process->space.pid = ++last_pid;
    process->parent = parent;
    process->started = process->space.demand.since = clock_now();
    list_append(&processes, &process->link);
    process_count++;
    *result = process;
    return 0;
}

static void release_resources(struct process *process)
{
    space_destroy(&process->space);
    descriptors_close_all(&process->descriptors);
    file_release(process->program);
    process->program = NULL;
}

static void reap(struct process *process)
{
    thread_destroy(&process->thread);
    list_remove(&process->link);
    process_count--;
    kfree(process);
}

void process_abandon(struct process *process)
{
    release_resources(process);
    reap(process);
}

int process_fork(void)
{
    struct process *parent = current_process(), *child;
    int error = process_create(parent, false, &child);

    if (error)
        return error;
    if (!space_fork(&parent->space, &child->space)) {
        process_abandon(child);
        return -ENOMEM;
    }
    memcpy(child->space.name, parent->space.name, SPACE_NAME_MAX);
    descriptors_copy(&child->descriptors, &parent->descriptors);
    child->program = file_share(parent->program);
    child->foreground = parent->foreground;

    /* The child resumes from the same system call, with another answer. */
    *thread_user_frame(&child->thread) = *thread_user_frame(&parent->thread);
    thread_user_frame(&child->thread)->eax = 0;
    thread_wake(&child->thread);

    /* One string of references cannot describe two processes. */
    if (future_state != FUTURE_NONE || settings.record)
        future_state = FUTURE_FORKED;
    return child->space.pid;
}

static void tell_parent(const struct process *process)
{
    thread_wake_all(process->parent ? &child_changed : &orphan_died);
}

void process_exit(int status)
{
    struct process *self = current_process();
    int signal = status & 0x7F;

    results_add_process(&self->space, signal ? 128 + signal : status >> 8, self->from_jobs,
                        self->started);
    space_clear(&self->space);
    release_resources(self);
    for_each_process(child) {
        if (child->parent == self) {
            child->parent = NULL;
            tell_parent(child);
        }
    }
    self->status = status;
    self->zombie = true;
    tell_parent(self);
    thread_exit();
}

static bool is_awaited(const struct process *child, int pid)
{
    /* There are no process groups, so any pid below 1 means any child. */
    return child->parent == current_process() && (pid < 1 || child->space.pid == pid);
}

int process_wait(int pid, unsigned options, int *status)
{
    while (!current_thread->killed) {
        bool any = false;
        for_each_process(child) {
            if (!is_awaited(child, pid))
                continue;
            int found = child->space.pid;
            any = true;
            if (child->zombie) {
                *status = child->status;
                reap(child);
                return found;
            }
            if (child->unreported_stop && (options & WUNTRACED)) {
                *status = STATUS_STOPPED(child->unreported_stop);
                child->unreported_stop = 0;
                return found;
            }
        }
        if (!any || (options & WNOHANG))
            return any ? 0 : -ECHILD;
        thread_rest(&child_changed);
    }
    return -EINTR;
}

void process_signal(struct process *process, int signal)
{
    if (process->zombie || signal == SIGCHLD || signal == SIGURG || signal == SIGWINCH)
        return;
    if (signal == SIGCONT) {
        process->stopped = false;
        process->unreported_stop = 0;
        thread_wake(&process->thread);
    } else if (signal >= SIGSTOP && signal <= SIGTTOU) {
        process->stopped = true;
        process->unreported_stop = signal;
        tell_parent(process);
    } else {
        thread_kill(&process->thread, signal);
    }
}

void process_wait_for_all(void)
{
    for (;;) {
        list_for_each_safe(process, &processes, struct process, link)
            if (process->zombie && !process->parent)
                reap(process);
        if (!process_count)
            break;
        thread_sleep(&orphan_died);
    }
    last_pid = KERNEL_PID;
}

struct process *process_find(int pid)
{
    for_each_process(process)
        if (process->space.pid == pid)
            return process;
    return NULL;
}

bool process_any_runs(const struct file *program)
{
    for_each_process(process)
        if (process->program == program)
            return true;
    return false;
}

bool process_any_ordinary(void)
{
    for_each_space(space)
        if (!space->thread->system)
            return true;
    return false;
}
