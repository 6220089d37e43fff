#include "mm/progress/kill.h"

#include "drivers/console.h"
#include "lib/format.h"

void space_kill(struct space *space, int signal, const char *why, ...)
{
    char text[300];
    va_list arguments;

    va_start(arguments, why);
    vformat(text, sizeof text, why, arguments);
    va_end(arguments);
    console_message("%s (pid %d) killed: %s", space->name, space->pid, text);
    thread_kill(space->thread, signal);
}
