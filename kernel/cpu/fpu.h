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
