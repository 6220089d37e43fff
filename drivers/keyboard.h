/* A PS/2 keyboard with the US layout. It gives the bytes that a serial terminal would send. */
#pragma once

/* `deliver` is called in the interrupt, once for each byte. */
void keyboard_init(void (*deliver)(char byte));
