/* The floating-point and SSE registers, which belong to programs and change hands with the CPU. */
#pragma once

#include "lib/base.h"

struct fpu_state {
    _Alignas(16) char bytes[512]; /* FXSAVE's layout, or FNSAVE's on a CPU without it */
};

void fpu_init(void);
void fpu_save(struct fpu_state *state);
void fpu_restore(const struct fpu_state *state);

/* The registers as a new program finds them. */
extern struct fpu_state fpu_initial_state;

/* The registers as a signal frame shows them: Linux's struct _fpstate. */
struct fpu_image {
    char x87[108]; /* FNSAVE's layout */
    uint16_t status, lacks_fxsave;
    struct fpu_state extended; /* for SSE; its x87 part is not read back */
};

void fpu_export(struct fpu_image *image);
void fpu_import(struct fpu_image *image); /* which a program may have changed at will */

/* The unmasked exceptions that the x87, or else SSE, has raised: bits 0 to 5 of its status. */
unsigned fpu_exceptions(bool sse);
