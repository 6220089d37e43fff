#include "kernel/syscall/syscall.h"

#include "kernel/file/terminal.h"
#include "kernel/process/process.h"
#include "kernel/syscall/file_calls.h"
#include "kernel/syscall/sys_inspect.h"
#include "kernel/syscall/sys_memory.h"
#include "kernel/syscall/sys_pagelab.h"
#include "kernel/syscall/sys_pager.h"
#include "kernel/syscall/sys_process.h"
#include "lib/inspect.h"
#include "lib/linux.h"

static int call(const struct trap_frame *frame)
{
    uint32_t a = frame->ebx, b = frame->ecx, c = frame->edx;

    /* clang-format off */
    switch (frame->eax) {
    case SYS_exit:
    case SYS_exit_group:    process_exit(STATUS_EXITED(a));
    case SYS_fork:          return process_fork();
    case SYS_execve:        return sys_execve(a, b, c);
    case SYS_waitpid:       return sys_waitpid((int)a, b, c);
    case SYS_kill:          return sys_kill((int)a, b);
    case SYS_getpid:        return current_space()->pid;
    case SYS_getppid:       return sys_getppid();
    case SYS_nice:          return sys_nice((int)a);
    case SYS_sched_yield:   return sys_sched_yield();
    case SYS_nanosleep:     return sys_nanosleep(a);
    case SYS_clock_gettime: return sys_clock_gettime(a, b);

    case SYS_brk:           return sys_brk(a);
    case SYS_mmap2:         return sys_mmap2(a, b, c, frame->esi, frame->edi, frame->ebp);
    case SYS_munmap:        return sys_munmap(a, b);
    case SYS_mprotect:      return sys_mprotect(a, b, c);
    case SYS_msync:         return sys_msync(a, b, c);
    case SYS_mincore:       return sys_mincore(a, b, c);
    case SYS_madvise:       return sys_madvise(a, b, c);
    case SYS_mlock:         return sys_mlock(a, b, true);
    case SYS_munlock:       return sys_mlock(a, b, false);
    case SYS_mlockall:      return sys_mlockall(a);
    case SYS_munlockall:    return sys_munlockall();

    case SYS_STATS:         return sys_stats(a);
    case SYS_REPLAY_BEGIN:  return sys_replay_begin(a, b);
    case SYS_REPLAY_TICK:   return sys_replay_tick(a);
    case SYS_REPLAY_STEP:   return sys_replay_step(a);
    case SYS_SET:           return sys_set(a, b);
    case SYS_SPAWN:         return terminal_adopt(sys_spawn(a, b, c), c);
    case SYS_POWEROFF:      return sys_poweroff();

    case SYS_WAIT_KEY:      return sys_wait_key(a, b);
    case SYS_FOREGROUND:    return sys_foreground((int)a);
    case SYS_INSPECT_SYSTEM ... SYS_INSPECT_ADDRESS:
                            return sys_inspect(frame->eax, a, b, c);

    case SYS_PAGER_CREATE:  return sys_pager_create(a);
    case SYS_PAGER_MAP:     return sys_pager_map((int)a);
    case SYS_PAGER_WAIT:    return sys_pager_wait(a);
    case SYS_PAGER_SUPPLY:  return sys_pager_supply(a, b);
    case SYS_PAGER_RECLAIM: return sys_pager_reclaim(a, b);
    case SYS_PHYSICAL:      return sys_physical(a);
    default:                return file_call(frame);
    }
    /* clang-format on */
}

void syscall_dispatch(struct trap_frame *frame)
{
    frame->eax = (uint32_t)call(frame);
}
