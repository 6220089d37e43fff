/* Turning the machine off, with a verdict for whoever started it. */
#pragma once

/* QEMU exits with 2 * verdict + 1, a status that no failure of its own gives. */
enum verdict { VERDICT_PASS = 16, VERDICT_FAIL, VERDICT_BAD_INPUT, VERDICT_PANIC };

_Noreturn void power_off(enum verdict verdict);
