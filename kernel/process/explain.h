/* Kills the current process for what it did, with a message that tells its author why. */
#pragma once

#include "mm/fault.h"

void explain_bad_access(const struct fault *fault, enum fault_result result,
                        const struct trap_frame *frame);

/* For any other exception. The signal is the one that Linux would send. */
void explain_exception(const struct trap_frame *frame);
