/* The page-fault handler. docs/page-fault.md follows one fault through it. */
#pragma once

#include "mm/fault_info.h"

/*
 * Makes an access to `address` by the current process possible, and describes what that took in
 * `fault`. May sleep. FAULT_RETRY means that the access should simply be tried again.
 */
enum fault_result fault_handle(struct fault *fault, struct space *space, vaddr_t address,
                               bool write);
