/* The 80 by 25 VGA text screen, as a small ANSI terminal: colours, cursor movement and erasing. */
#pragma once

void vga_init(void);

/* Takes the next byte of UTF-8 text. */
void vga_put(char character);

unsigned vga_column(void);

/* Moves the blinking cursor to where the next character will go. */
void vga_update_cursor(void);
