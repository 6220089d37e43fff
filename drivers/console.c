#include "drivers/console.h"

#include "drivers/port.h"
#include "drivers/serial.h"
#include "drivers/tap.h"
#include "drivers/vga.h"
#include "lib/format.h"
#include "lib/json.h"
#include "lib/settings.h"
#include "lib/string.h"

#define DEBUG_CONSOLE_PORT 0xE9
#define MESSAGE_MAX        400

void console_init(void)
{
    json_set_output(console_write_events);
    serial_init();
}

void console_write_events(const char *bytes, size_t length)
{
    port_write_bytes(DEBUG_CONSOLE_PORT, bytes, length);
}

static void put(char character)
{
    serial_put(character);
    vga_put(character);
}

void console_write_screen(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\n')
            put('\r');
        put(text[i]);
    }
    vga_update_cursor();
}

void console_end_line(void)
{
    if (vga_column() > 0) /* it keeps count even on a machine with no VGA */
        console_write_screen("\n", 1);
}

static void write_screen_line(const char *text)
{
    console_end_line();
    console_write_screen(text, strlen(text));
    console_write_screen("\n", 1);
}

static void write_text_event(const char *event, const char *text)
{
    json_begin_event(event);
    json_string("text", text);
    json_end_event();
}

void console_output(int pid, bool error, const char *text, size_t length)
{
    if (settings.console == CONSOLE_SCREEN) {
        console_write_screen(text, length);
        return;
    }
    tap_keep(text, length);
    json_begin_event("output");
    json_number("pid", (uint64_t)pid);
    if (error)
        json_bool("stderr", true);
    json_bytes("text", text, length);
    json_end_event();
}

void console_message(const char *pattern, ...)
{
    char text[MESSAGE_MAX];
    va_list arguments;

    va_start(arguments, pattern);
    vformat(text, sizeof text, pattern, arguments);
    va_end(arguments);
    if (settings.console == CONSOLE_SCREEN) {
        write_screen_line(text);
        return;
    }
    tap_keep(text, strlen(text));
    tap_keep("\n", 1);
    write_text_event("message", text);
}

void console_alert(const char *event, const char *text)
{
    if (settings.console == CONSOLE_SCREEN)
        write_screen_line(text);
    else
        tap_bail_out(text);
    write_text_event(event, text);
}
