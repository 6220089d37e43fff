#include "kernel/syscall/sys_process.h"

#include "drivers/console.h"
#include "kernel/process/exec.h"
#include "kernel/syscall/sys_file.h"
#include "kernel/tick.h"
#include "lib/linux.h"
#include "mm/map/user.h"
#include "mm/observe/replay.h"

#define NICE_MAX      19
#define NS_PER_SECOND 1000000000
#define US_PER_SECOND 1000000

/* arguments_free must follow. */
static int read_command(char *name, struct arguments *arguments, vaddr_t path, vaddr_t argv,
                        vaddr_t environment)
{
    int error = arguments_init(arguments);

    if (!error)
        error = read_path(name, path);
    if (!error)
        error = arguments_add_from_user(arguments, argv);
    if (!error && arguments->count == 0)
        error = arguments_add(arguments, ""); /* as Linux does, so that argv[0] exists */
    arguments->argc = arguments->count;
    return error ? error : arguments_add_from_user(arguments, environment);
}

int sys_execve(vaddr_t path, vaddr_t argv, vaddr_t environment)
{
    char name[PATH_SIZE];
    struct arguments arguments;
    const char *why;
    int result = read_command(name, &arguments, path, argv, environment);

    if (!result)
        result = exec_replace(name, &arguments, &why);
    arguments_free(&arguments);
    return result;
}

int sys_spawn(vaddr_t path, vaddr_t argv, uint32_t flags)
{
    char name[PATH_SIZE];
    struct arguments arguments;
    const char *why = NULL;

    if (!current_thread->system)
        return -EPERM;
    if (replay.space)
        return -EBUSY; /* a replay needs the pool to itself */

    int result = read_command(name, &arguments, path, argv, 0);
    if (!result)
        result = exec_spawn(current_process(), name, &arguments, &why);
    arguments_free(&arguments);
    if (result > 0) {
        process_find(result)->foreground = flags & SPAWN_FOREGROUND;
        tick_start();
    } else if (result == -ENOEXEC || result == -EINVAL) {
        console_message("cannot run %s: %s", name, why);
    }
    return result;
}

int sys_waitpid(int pid, vaddr_t status_address, uint32_t options)
{
    int status;

    if (options & ~(WNOHANG | WUNTRACED))
        return -EINVAL;

    int found = process_wait(pid, options, &status);
    if (found > 0 && status_address &&
        !user_write(current_space(), status_address, &status, sizeof status))
        return -EFAULT;
    return found;
}

/* All ordinary processes count as one group: 0 means them all, and -1 all but the caller. */
static bool is_addressed(const struct process *process, int pid)
{
    if (pid > 0)
        return process->space.pid == pid;
    return !process->thread.system && (pid == 0 || (pid == -1 && process != current_process()));
}

int sys_kill(int pid, uint32_t signal)
{
    int result = pid == KERNEL_PID ? -EPERM : -ESRCH;

    if (signal > SIGRTMAX)
        return -EINVAL;
    for_each_process(process) {
        if (!is_addressed(process, pid))
            continue;
        if (process->thread.system && !current_thread->system)
            return -EPERM;
        if (signal)
            process_signal(process, (int)signal);
        result = 0;
    }
    return result;
}

int sys_getppid(void)
{
    return current_process()->parent ? current_process()->parent->space.pid : KERNEL_PID;
}

/* It bears on allocation=priority only, not on the scheduler. */
int sys_nice(int increment)
{
    int *nice = &current_space()->demand.nice;

    if (increment < 0)
        return -EPERM;
    *nice = MIN(*nice + MIN(increment, NICE_MAX), NICE_MAX);
    shares_stale = true;
    return 0;
}

int sys_sched_yield(void)
{
    thread_should_yield = true;
    return 0;
}

/* With no signal handlers a sleep is never cut short, so there is never time left to report. */
int sys_nanosleep(vaddr_t duration_address)
{
    struct timespec duration;

    if (!user_read(current_space(), &duration, duration_address, sizeof duration))
        return -EFAULT;
    if (duration.tv_sec < 0 || duration.tv_nsec < 0 || duration.tv_nsec >= NS_PER_SECOND)
        return -EINVAL;

    uint64_t us =
        (uint64_t)duration.tv_sec * US_PER_SECOND + ((uint32_t)duration.tv_nsec + 999) / 1000;
    thread_rest_for(clock_from_us(us));
    return 0;
}

/* Both clocks count from boot. */
int sys_clock_gettime(uint32_t clock, vaddr_t time_address)
{
    uint64_t us = clock_to_us(clock_now());
    struct timespec time = {(long)(us / US_PER_SECOND), (long)(us % US_PER_SECOND * 1000)};

    if (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC)
        return -EINVAL;
    return user_write(current_space(), time_address, &time, sizeof time) ? 0 : -EFAULT;
}
