/*
 * The adapter has memory for eight screens, and shows the 25 rows from `top` on. Scrolling moves
 * `top`, since every access to that memory is slow.
 */
#include "drivers/vga.h"

#include "boot/layout.h"
#include "drivers/port.h"

#define COLUMNS      80u
#define ROWS         25u
#define SCREEN_CELLS (COLUMNS * ROWS)
#define MEMORY_CELLS (16 * KIB)
#define TAB_STOP     8

#define CRTC_INDEX  0x3D4 /* the value goes to the next port */
#define CRTC_START  0x0C  /* each of these is a high byte, and the next register the low one */
#define CRTC_CURSOR 0x0E

#define ATTRIBUTE_RESET 0x3DA /* reading it makes the next write an index */
#define ATTRIBUTE_WRITE 0x3C0
#define ATTRIBUTE_MODE  0x30 /* register 0x10, with the bit that keeps the display on */
#define MODE_NO_BLINK   0x04 /* so that a background may be bright */

#define GREY   7
#define BRIGHT 8

#define ESCAPE        '\033'
#define MAX_ARGUMENTS 4

/* One cell a character: its code, then 4 bits each of foreground and background. */
static volatile uint16_t *const memory = (uint16_t *)(KERNEL_BASE + 0xB8000);
static unsigned top;
static unsigned row, column; /* column is COLUMNS when the row is full */
static bool cursor_hidden;

static struct pen {
    uint8_t foreground, background;
    bool bold, reverse;
} pen = {.foreground = GREY};

/* ESC [ 1 ; 31 m is a control sequence with two arguments. */
static struct sequence {
    enum { IN_TEXT, AFTER_ESCAPE, IN_SEQUENCE } state;
    uint16_t arguments[MAX_ARGUMENTS];
    unsigned last;
} sequence;

static void set_position(uint8_t index, unsigned cell)
{
    port_write_word(CRTC_INDEX, (uint16_t)((cell & 0xFF00) | index));
    port_write_word(CRTC_INDEX, (uint16_t)(cell << 8 | (index + 1)));
}

static void erase(unsigned from, unsigned to)
{
    while (from < to)
        memory[top + from++] = GREY << 8 | ' ';
}

void vga_init(void)
{
    port_read(ATTRIBUTE_RESET);
    port_write(ATTRIBUTE_WRITE, ATTRIBUTE_MODE);
    port_write(ATTRIBUTE_WRITE, MODE_NO_BLINK);
    top = row = column = 0;
    set_position(CRTC_START, top);
    erase(0, SCREEN_CELLS);
}

unsigned vga_column(void)
{
    return column;
}

void vga_update_cursor(void)
{
    unsigned cell = cursor_hidden ? SCREEN_CELLS : row * COLUMNS + MIN(column, COLUMNS - 1);

    set_position(CRTC_CURSOR, top + cell);
}

static void next_row(void)
{
    if (row < ROWS - 1) {
        row++;
        return;
    }
    top += COLUMNS;
    if (top + SCREEN_CELLS > MEMORY_CELLS) {
        for (unsigned cell = 0; cell < SCREEN_CELLS - COLUMNS; cell++)
            memory[cell] = memory[top + cell];
        top = 0;
    }
    erase(SCREEN_CELLS - COLUMNS, SCREEN_CELLS);
    set_position(CRTC_START, top);
}

static void draw(uint8_t glyph)
{
    unsigned ink = pen.foreground | (pen.bold ? BRIGHT : 0);
    unsigned colours = pen.reverse ? ink << 4 | pen.background : pen.background << 4 | ink;

    if (column == COLUMNS) {
        column = 0;
        next_row();
    }
    memory[top + row * COLUMNS + column++] = (uint16_t)(colours << 8 | glyph);
}

/* The font is code page 437. These are the characters beyond ASCII that `top` draws with. */
static void take_utf8(uint8_t byte)
{
    static const uint16_t glyphs[][2] = {{u'█', 0xDB}, {u'▄', 0xDC}, {u'■', 0xFE}, {u'·', 0xFA}};
    static unsigned code, missing;
    uint8_t glyph = '?';

    if (byte >= 0xC0) {
        missing = byte >= 0xF0 ? 3 : byte >= 0xE0 ? 2 : 1;
        code = byte & 0x3F >> missing;
        return;
    }
    code = code << 6 | (byte & 0x3F);
    if (missing && --missing)
        return;
    for (unsigned i = 0; i < COUNT_OF(glyphs); i++)
        if (glyphs[i][0] == code)
            glyph = (uint8_t)glyphs[i][1];
    draw(glyph);
}

static void change_pen(unsigned code)
{
    static const uint8_t from_ansi[] = {0, 4, 2, 6, 1, 5, 3, 7, GREY, GREY}; /* red and blue swap */
    uint8_t colour = from_ansi[code % 10] | (code >= 90 ? BRIGHT : 0);

    if (code == 0)
        pen = (struct pen){.foreground = GREY};
    else if (code == 1 || code == 22)
        pen.bold = code == 1;
    else if (code == 7 || code == 27)
        pen.reverse = code == 7;
    else if (code / 10 == 3 || code / 10 == 9)
        pen.foreground = colour;
    else if (code / 10 == 4 || code / 10 == 10)
        pen.background = code == 49 ? 0 : colour;
}

/* Erases [start, end) from the cursor on (0), up to the cursor (1) or in full. */
static void erase_part(unsigned part, unsigned start, unsigned end)
{
    unsigned cursor = row * COLUMNS + column;

    erase(part == 0 ? cursor : start, part == 1 ? MIN(cursor + 1, end) : end);
}

/* ECMA-48, section 8.3. Any other sequence does nothing. */
static void run_sequence(char command)
{
    unsigned first = sequence.arguments[0], count = MAX(first, 1);

    switch (command) {
    case 'A':
        row -= MIN(count, row);
        break;
    case 'B':
        row = MIN(row + count, ROWS - 1);
        break;
    case 'C':
        column = MIN(column + count, COLUMNS - 1);
        break;
    case 'D':
        column -= MIN(count, column);
        break;
    case 'H':
        row = MIN(count, ROWS) - 1;
        column = MIN(MAX(sequence.arguments[1], 1u), COLUMNS) - 1;
        break;
    case 'J':
        erase_part(first, 0, SCREEN_CELLS);
        break;
    case 'K':
        erase_part(first, row * COLUMNS, (row + 1) * COLUMNS);
        break;
    case 'm':
        for (unsigned i = 0; i <= sequence.last; i++)
            change_pen(sequence.arguments[i]);
        break;
    case 'h':
    case 'l':
        if (first == 25)
            cursor_hidden = command == 'l';
    }
}

static void continue_sequence(char character)
{
    uint16_t *argument = &sequence.arguments[sequence.last];

    if (sequence.state == AFTER_ESCAPE) {
        sequence.state = character == '[' ? IN_SEQUENCE : IN_TEXT;
    } else if (character >= '0' && character <= '9') {
        *argument = (uint16_t)MIN(*argument * 10u + (unsigned)(character - '0'), 9999u);
    } else if (character == ';' && sequence.last < MAX_ARGUMENTS - 1) {
        sequence.last++;
    } else if (character >= '@') {
        sequence.state = IN_TEXT;
        run_sequence(character);
    }
}

static void take_control(char character)
{
    sequence = (struct sequence){.state = character == ESCAPE ? AFTER_ESCAPE : IN_TEXT};
    if (character == '\r')
        column = 0;
    else if (character == '\n')
        next_row();
    else if (character == '\b' && column > 0)
        column--;
    else if (character == '\t')
        column = MIN(ROUND_UP(column + 1, TAB_STOP), COLUMNS - 1);
}

void vga_put(char character)
{
    uint8_t byte = (uint8_t)character;

    if (byte < ' ')
        take_control(character);
    else if (byte >= 0x80)
        take_utf8(byte);
    else if (sequence.state != IN_TEXT)
        continue_sequence(character);
    else
        draw(byte);
}
