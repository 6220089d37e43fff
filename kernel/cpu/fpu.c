#include "kernel/cpu/fpu.h"

#include "kernel/cpu/x86.h"
#include "lib/page_ops.h"
#include "lib/string.h"

#define FXSAVE_REGISTERS 32 /* where ST0 begins, with the others after it (SDM 1, 10.5.1) */

/* Offsets in FXSAVE's layout (SDM volume 1, 10.5.1), and in FNSAVE's (8.1.10). */
#define MXCSR       24
#define MXCSR_MASK  28 /* the bits that this CPU has; 0 stands for 0xFFBF */
#define X87_CONTROL 0
#define X87_STATUS  4

#define WORD_AT(bytes, offset) (*(uint32_t *)((bytes) + (offset)))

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
    if (has_fxsave) /* FNINIT leaves in the registers whatever the firmware put there */
        memset(fpu_initial_state.bytes + FXSAVE_REGISTERS, 0,
               sizeof fpu_initial_state - FXSAVE_REGISTERS);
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
    else /* FRSTOR would raise an exception that the old contents have pending */
        __asm__ volatile("fninit; frstor %0" : : "m"(*state));
}

void fpu_export(struct fpu_image *image)
{
    __builtin_memset(image, 0, sizeof *image); /* the CPU leaves gaps, and programs see this */
    if (has_fxsave)
        fpu_save(&image->extended);
    __asm__ volatile("fnsave %0; frstor %0" : "+m"(image->x87));
    image->status = (uint16_t)WORD_AT(image->x87, X87_STATUS);
    image->lacks_fxsave = has_fxsave ? 0 : UINT16_MAX;
}

void fpu_import(struct fpu_image *image)
{
    uint32_t allowed = WORD_AT(fpu_initial_state.bytes, MXCSR_MASK);

    if (has_fxsave) {
        WORD_AT(image->extended.bytes, MXCSR) &= allowed ? allowed : 0xFFBF; /* or FXRSTOR faults */
        fpu_restore(&image->extended);
    }
    __asm__ volatile("fninit; frstor %0" : : "m"(image->x87));
}

unsigned fpu_exceptions(bool sse)
{
    struct fpu_image image;

    fpu_export(&image);
    uint32_t mxcsr = WORD_AT(image.extended.bytes, MXCSR);
    return (sse ? mxcsr & ~(mxcsr >> 7) : image.status & ~WORD_AT(image.x87, X87_CONTROL)) & 0x3F;
}
