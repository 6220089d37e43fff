/* The first serial port, a 16550 UART. */
#pragma once

#include "lib/base.h"

void serial_init(void);
void serial_put(char character);

/* Takes a byte that has arrived. False if there is none. */
bool serial_get(char *character);

/* From now on IRQ_SERIAL is raised when a byte arrives and none was waiting. */
void serial_interrupt_on_input(void);

/* Waits until the last character has left, as it must before the power goes off. */
void serial_flush(void);
