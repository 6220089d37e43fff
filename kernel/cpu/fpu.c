#include "kernel/cpu/fpu.h"

#include "kernel/cpu/x86.h"
#include "lib/page_ops.h"

struct fpu_state fpu_initial_state;
static bool has_fxsave;

void fpu_init(void)
{
    has_fxsave = cpu_features() & FEATURE_FXSAVE;
    page_ops_use_sse = has_fxsave && (cpu_features() & FEATURE_SSE);

    write_cr0((read_cr0() & ~(CR0_EMULATE_FPU | CR0_TASK_SWITCHED)) | CR0_MONITOR_FPU |
              CR0_NUMERIC_ERROR);
    write_cr4(read_cr4() | (has_fxsave ? CR4_OS_FXSAVE : 0) |
              (page_ops_use_sse ? CR4_OS_SSE_ERRORS : 0));
    __asm__ volatile("fninit");
    fpu_save(&fpu_initial_state);
}

void fpu_save(struct fpu_state *state)
{
    if (has_fxsave)
        __asm__ volatile("fxsave %0" : "=m"(*state));
    else /* FNSAVE also resets the registers */
        __asm__ volatile("fnsave %0; frstor %0" : "+m"(*state));
}

void fpu_restore(const struct fpu_state *state)
{
    if (has_fxsave)
        __asm__ volatile("fxrstor %0" : : "m"(*state));
    else
        __asm__ volatile("frstor %0" : : "m"(*state));
}
