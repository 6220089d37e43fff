/* The first serial port, a 16550 UART. */
#pragma once

#include "lib/base.h"

void serial_init(void);
void serial_put(char character);

/* Waits until the last character has left, as it must before the power goes off. */
void serial_flush(void);
