#include "drivers/keyboard.h"

#include "drivers/pic.h"
#include "drivers/port.h"

#define DATA   0x60
#define STATUS 0x64

#define STATUS_HAS_BYTE   0x01
#define STATUS_FROM_MOUSE 0x20
#define NO_CONTROLLER     0xFF

/* Scan code set 1, into which the firmware has the controller translate. */
#define RELEASED    0x80
#define EXTENDED    0xE0 /* comes before the code of a key that the first PC lacked */
#define CONTROL     0x1D
#define LEFT_SHIFT  0x2A
#define RIGHT_SHIFT 0x36
#define CAPS_LOCK   0x3A
#define FIRST_ARROW 0x47

/* By scan code, a row of keys to a line. The last is the number pad. */
static const char plain[] = "\0\0331234567890-=\177"
                            "\tqwertyuiop[]\r"
                            "\0asdfghjkl;'`"
                            "\0\\zxcvbnm,./\0*\0 "
                            "\0\0\0\0\0\0\0\0\0\0\0\0\0"
                            "789-456+1230.";
static const char shifted[] = "\0\033!@#$%^&*()_+\177"
                              "\tQWERTYUIOP{}\r"
                              "\0ASDFGHJKL:\"~"
                              "\0|ZXCVBNM<>?";

/* Extended keys from FIRST_ARROW: home, up, left, right, end, down and delete. */
static const char *const arrows[] = {
    [0] = "\033[H", [1] = "\033[A", [4] = "\033[D",   [6] = "\033[C",
    [8] = "\033[F", [9] = "\033[B", [12] = "\033[3~",
};

static void (*deliver_byte)(char byte);
static bool extended, control, left_shift, right_shift, caps_lock;

static char character_of(uint8_t code)
{
    char character = code < sizeof plain ? plain[code] : '\0';
    bool letter = character >= 'a' && character <= 'z';

    if (control)
        return letter || character == '\\' ? character & 0x1F : '\0';
    if ((left_shift || right_shift) != (caps_lock && letter) && code < sizeof shifted - 1)
        return shifted[code];
    return character;
}

static void press(uint8_t code)
{
    if (extended && code >= FIRST_ARROW) {
        unsigned index = code - FIRST_ARROW;
        for (const char *next = index < COUNT_OF(arrows) ? arrows[index] : ""; next && *next;)
            deliver_byte(*next++);
        return;
    }

    /* Of the other extended keys, only two on the number pad are not for volume and the like. */
    char character = character_of(code);
    if (character && (!extended || character == '\r' || character == '/'))
        deliver_byte(character);
}

static void take_code(uint8_t byte)
{
    uint8_t code = byte & ~RELEASED;
    bool down = !(byte & RELEASED);

    if (code == CONTROL)
        control = down;
    else if (code == LEFT_SHIFT && !extended)
        left_shift = down;
    else if (code == RIGHT_SHIFT && !extended)
        right_shift = down;
    else if (code == CAPS_LOCK)
        caps_lock ^= down;
    else if (down)
        press(code);
    extended = byte == EXTENDED;
}

static void take_codes(void)
{
    for (uint8_t status; (status = port_read(STATUS)) != NO_CONTROLLER;) {
        if (!(status & STATUS_HAS_BYTE))
            break;
        uint8_t byte = port_read(DATA);
        if (!(status & STATUS_FROM_MOUSE))
            take_code(byte);
    }
}

void keyboard_init(void (*deliver)(char byte))
{
    deliver_byte = deliver;
    pic_attach(IRQ_KEYBOARD, take_codes);
    take_codes(); /* a byte left waiting would hold back every later interrupt */
}
