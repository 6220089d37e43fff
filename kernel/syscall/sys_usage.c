#include "kernel/syscall/sys_usage.h"

#include "kernel/process/process.h"
#include "mm/map/user.h"

int sys_getrusage(int who, vaddr_t address)
{
    struct usage own = usage_of(current_process());

    if (who < RUSAGE_CHILDREN || who > RUSAGE_THREAD)
        return -EINVAL;
    return usage_write(address, who == RUSAGE_CHILDREN ? &current_process()->children : &own);
}

int sys_times(vaddr_t address)
{
    struct tms times = {.tms_utime = usage_ticks(current_thread->user_time),
                        .tms_cutime = usage_ticks(current_process()->children.user_time)};

    if (address && !user_write(current_space(), address, &times, sizeof times))
        return -EFAULT;
    return usage_ticks(clock_now()) & INT32_MAX;
}
