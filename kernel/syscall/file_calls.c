#include "kernel/syscall/file_calls.h"

#include "kernel/syscall/sys_file.h"
#include "lib/linux.h"

int file_call(const struct trap_frame *frame)
{
    uint32_t a = frame->ebx, b = frame->ecx, c = frame->edx;

    /* clang-format off */
    switch (frame->eax) {
    case SYS_open:          return sys_open(a, b);
    case SYS_close:         return sys_close(a);
    case SYS_read:          return sys_read(a, b, c);
    case SYS_write:         return sys_write(a, b, c);
    case SYS_lseek:         return sys_lseek(a, (int)b, c);
    case SYS_ftruncate:     return sys_ftruncate(a, (int)b);
    case SYS_unlink:        return sys_unlink(a);
    default:                return -ENOSYS;
    }
    /* clang-format on */
}
