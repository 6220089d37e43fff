#include "drivers/vga.h"

#include "boot/layout.h"
#include "lib/string.h"

#define COLUMNS       80
#define ROWS          25
#define GREY_ON_BLACK 0x0700

/* One cell a character: its code, then its colours. */
static uint16_t *const screen = (uint16_t *)(KERNEL_BASE + 0xB8000);
static unsigned cursor;

static void clear_from(unsigned cell)
{
    for (; cell < COLUMNS * ROWS; cell++)
        screen[cell] = GREY_ON_BLACK | ' ';
}

void vga_init(void)
{
    clear_from(0);
}

void vga_put(char character)
{
    if (character == '\r')
        cursor -= cursor % COLUMNS;
    else if (character == '\n')
        cursor += COLUMNS;
    else
        screen[cursor++] = GREY_ON_BLACK | (uint8_t)character;

    if (cursor >= COLUMNS * ROWS) {
        memmove(screen, screen + COLUMNS, COLUMNS * (ROWS - 1) * sizeof *screen);
        clear_from(COLUMNS * (ROWS - 1));
        cursor -= COLUMNS;
    }
}
