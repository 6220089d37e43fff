#include "kernel/sched/thread.h"

#include "kernel/cpu/gdt.h"
#include "kernel/cpu/panic.h"
#include "lib/settings.h"

/* What context_switch leaves on the stack, lowest address first. */
struct context {
    uint32_t gs, fs, edi, esi, ebx, ebp;
    void (*resume)(void);
};

void context_switch(uint32_t *save_esp, uint32_t load_esp);

/* Stands for the code that runs on the boot stack, until that exits. */
static struct thread boot_thread = {.state = THREAD_RUNNING, .system = true};

struct thread *current_thread = &boot_thread;
bool thread_should_yield;
cycles_t total_idle_time;

static cycles_t others_user_time; /* of every thread there has been but the current one */
static struct list ready = LIST_INIT(ready);
static bool stack_in_use[KERNEL_STACK_COUNT];

void thread_create(struct thread *thread, void (*entry)(void), paddr_t directory)
{
    while (stack_in_use[thread->stack]) {
        thread->stack++;
        ASSERT(thread->stack < KERNEL_STACK_COUNT);
    }
    stack_in_use[thread->stack] = true;

    uint32_t *no_caller = (uint32_t *)thread_user_frame(thread) - 1;
    struct context *context = (struct context *)no_caller - 1;
    *no_caller = 0;
    *context = (struct context){.resume = entry};
    /* The kernel never uses FS and GS, so a forked child finds its parent's still loaded. */
    __asm__("mov %%fs, %0; mov %%gs, %1" : "=r"(context->fs), "=r"(context->gs));

    thread->esp = (uint32_t)context;
    thread->directory = directory;
    thread->state = THREAD_SLEEPING;
    list_init(&thread->link);
    fpu_save(&thread->fpu);
}

void thread_destroy(struct thread *thread)
{
    stack_in_use[thread->stack] = false;
}

cycles_t total_user_time(void)
{
    return others_user_time + current_thread->user_time;
}

static void idle(void)
{
    cycles_t start = clock_now();

    while (list_empty(&ready)) {
        if (!settings.skip_idle || !clock_skip_to_next_timer())
            wait_for_interrupt();
        else if (settings.console == CONSOLE_SCREEN)
            take_pending_interrupts(); /* someone may be typing */
    }
    total_idle_time += clock_now() - start;
}

/* Gives the CPU to the thread that has waited longest. Returns when the caller runs again. */
static void schedule(void)
{
    if (list_empty(&ready))
        idle();

    struct thread *previous = current_thread;
    struct thread *next = CONTAINER_OF(ready.next, struct thread, link);

    list_remove(&next->link);
    next->state = THREAD_RUNNING;
    thread_should_yield = false;
    if (next == previous)
        return;
    fpu_save(&previous->fpu);
    fpu_restore(&next->fpu);
    main_task.esp0 = kernel_stack_top(next->stack);
    write_cr3(next->directory.value); /* flushes the TLB, which was the previous thread's */
    others_user_time += previous->user_time - next->user_time;
    if (next->tls != previous->tls)
        gdt_set_tls(next->tls);
    current_thread = next;
    context_switch(&previous->esp, next->esp);
}

void thread_exit(void)
{
    current_thread->state = THREAD_DEAD;
    schedule();
    panic("a dead thread ran");
}

void thread_yield(void)
{
    current_thread->state = THREAD_READY;
    list_append(&ready, &current_thread->link);
    schedule();
}

void thread_allow_preemption(void)
{
    take_pending_interrupts();
    if (thread_should_yield)
        thread_yield();
}

void thread_sleep(struct wait_queue *queue)
{
    current_thread->state = THREAD_SLEEPING;
    if (queue)
        list_append(&queue->threads, &current_thread->link);
    schedule();
}

void thread_rest(struct wait_queue *queue)
{
    current_thread->resting = true;
    thread_sleep(queue);
    current_thread->resting = false;
}

struct alarm {
    struct timer timer;
    struct thread *sleeper;
};

static void ring(struct timer *timer)
{
    thread_wake(CONTAINER_OF(timer, struct alarm, timer)->sleeper);
}

cycles_t thread_rest_for(cycles_t duration)
{
    struct alarm alarm = {TIMER_INIT(alarm.timer, ring), current_thread};

    timer_start(&alarm.timer, duration);
    while (timer_running(&alarm.timer) && !current_thread->interrupted)
        thread_rest(NULL);
    timer_stop(&alarm.timer);

    cycles_t now = clock_now();
    return alarm.timer.deadline > now ? alarm.timer.deadline - now : 0;
}

void thread_wake(struct thread *thread)
{
    if (thread->state != THREAD_SLEEPING)
        return;
    thread->state = THREAD_READY;
    list_remove(&thread->link);
    /* The shell and the daemon go first, so that they answer however busy the machine is. */
    list_insert_before(thread->system ? ready.next : &ready, &thread->link);
    thread_should_yield |= thread->system;
}

void thread_kill(struct thread *thread, int signal)
{
    if (!thread->killed)
        thread->killed = (uint8_t)signal;
    thread_wake(thread);
}

bool thread_others_ready(void)
{
    return !list_empty(&ready);
}
