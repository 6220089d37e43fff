/*
 * The two channels out of the machine. People read the screen: the serial port and VGA. The
 * pagelab command reads events (lib/json.h) from QEMU's debug console, which ring 3 cannot write.
 * With console=events, what would go to the screen is wrapped in events instead.
 */
#pragma once

#include "lib/base.h"

/* Opens the event channel and the serial port. */
void console_init(void);

/* Raw bytes on the event channel. */
void console_write_events(const char *bytes, size_t length);

void console_write_screen(const char *text, size_t length);

/* Goes to the next line of the screen, unless nothing is on this one. */
void console_end_line(void);

/* What process `pid` wrote, to its standard output or as an `error`. */
void console_output(int pid, bool error, const char *text, size_t length);

/* One line from the kernel to the user, without its newline. */
void console_message(const char *pattern, ...) PRINTF_LIKE(1, 2);

/* Text that the command must get even when a person reads the screen, as the event `event`. */
void console_alert(const char *event, const char *text);
