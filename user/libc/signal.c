/* Signal handlers, masks and alarms. */
#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

/* Where a handler returns to. The kernel would otherwise run such code on the stack. */
void return_from_handler(void), return_from_info_handler(void);

#define TEXT(number)   #number
#define NUMBER(symbol) TEXT(symbol)
// clang-format off
__asm__(".pushsection .text.return_from_handler, \"ax\"\n"
        ".type return_from_handler, @function\n"
        "return_from_handler:\n"
        "    pop %eax\n"
        "    mov $" NUMBER(SYS_sigreturn) ", %eax\n"
        "    int $" NUMBER(SYSCALL_VECTOR) "\n"
        ".size return_from_handler, . - return_from_handler\n"
        ".type return_from_info_handler, @function\n"
        "return_from_info_handler:\n"
        "    mov $" NUMBER(SYS_rt_sigreturn) ", %eax\n"
        "    int $" NUMBER(SYSCALL_VECTOR) "\n"
        ".size return_from_info_handler, . - return_from_info_handler\n"
        ".popsection");
// clang-format on

int sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    struct signal_action new, previous;

    if (action)
        new = (struct signal_action){
            (uint32_t)action->sa_handler, (uint32_t)action->sa_flags | SA_RESTORER,
            (uint32_t)(action->sa_flags & SA_SIGINFO ? return_from_info_handler
                                                     : return_from_handler),
            action->sa_mask};
    if (syscall(SYS_rt_sigaction, number, action ? &new : NULL, &previous, sizeof(sigset_t)) < 0)
        return -1;
    if (old)
        *old = (struct sigaction){.sa_handler = (sighandler_t)previous.handler,
                                  .sa_mask = previous.mask,
                                  .sa_flags = (int)(previous.flags & ~SA_RESTORER)};
    return 0;
}

sighandler_t signal(int number, sighandler_t handler)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART}, old;

    return sigaction(number, &action, &old) < 0 ? SIG_ERR : old.sa_handler;
}

int sigaltstack(const stack_t *stack, stack_t *old)
{
    return syscall(SYS_sigaltstack, stack, old);
}

int sigprocmask(int how, const sigset_t *set, sigset_t *old)
{
    return syscall(SYS_rt_sigprocmask, how, set, old, sizeof *set);
}

int sigpending(sigset_t *set)
{
    return syscall(SYS_rt_sigpending, set, sizeof *set);
}

int sigsuspend(const sigset_t *mask)
{
    return syscall(SYS_rt_sigsuspend, mask, sizeof *mask);
}

int pause(void)
{
    return syscall(SYS_pause);
}

unsigned alarm(unsigned seconds)
{
    return (unsigned)syscall(SYS_alarm, seconds);
}

int setitimer(int which, const struct itimerval *value, struct itimerval *old)
{
    return syscall(SYS_setitimer, which, value, old);
}

int sigemptyset(sigset_t *set)
{
    *set = 0;
    return 0;
}

int sigfillset(sigset_t *set)
{
    *set = ~(sigset_t)0;
    return 0;
}

int sigismember(const sigset_t *set, int number)
{
    if (number >= 1 && number <= SIGRTMAX)
        return (*set & SIGNAL_BIT(number)) != 0;
    errno = EINVAL;
    return -1;
}

int sigaddset(sigset_t *set, int number)
{
    if (sigismember(set, number) < 0)
        return -1;
    *set |= SIGNAL_BIT(number);
    return 0;
}

int sigdelset(sigset_t *set, int number)
{
    if (sigismember(set, number) < 0)
        return -1;
    *set &= ~SIGNAL_BIT(number);
    return 0;
}

long *sigsetjmp_prepare(sigjmp_buf place, int save_mask)
{
    place->has_mask = save_mask && sigprocmask(SIG_BLOCK, NULL, &place->mask) == 0;
    return place->registers;
}

void siglongjmp(sigjmp_buf place, int value)
{
    if (place->has_mask)
        sigprocmask(SIG_SETMASK, &place->mask, NULL);
    longjmp(place->registers, value);
}

/* Replaces the plain one of process.c in a program that may have caught or blocked the signal. */
void abort(void)
{
    sigset_t only = SIGNAL_BIT(SIGABRT);

    sigprocmask(SIG_UNBLOCK, &only, NULL);
    raise(SIGABRT);
    signal(SIGABRT, SIG_DFL);
    raise(SIGABRT);
    _exit(128 + SIGABRT);
}
