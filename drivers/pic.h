/* The two 8259A interrupt controllers. */
#pragma once

#include "lib/base.h"

#define IRQ_FIRST_VECTOR 32 /* the vectors below are the CPU's exceptions */
#define IRQ_COUNT        16

enum irq { IRQ_TIMER = 0, IRQ_KEYBOARD = 1, IRQ_SERIAL = 4 };

/* Masks every line. */
void pic_init(void);

/* Unmasks a line of the first controller. `handler` runs with interrupts off and may not sleep. */
void pic_attach(enum irq irq, void (*handler)(void));

void pic_handle(unsigned irq);
