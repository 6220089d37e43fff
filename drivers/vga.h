/* The 80 by 25 VGA text screen. */
#pragma once

void vga_init(void);
void vga_put(char character);
