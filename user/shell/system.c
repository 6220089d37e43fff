#include "user/shell/system.h"

#include <pagelab.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define SETTINGS_TEXT_SIZE 2048

int wait_for_key(uint32_t milliseconds)
{
    return syscall(SYS_WAIT_KEY, milliseconds, false);
}

bool pause_for(uint32_t milliseconds)
{
    return syscall(SYS_WAIT_KEY, milliseconds, true) < 0;
}

void give_terminal_to(int pid)
{
    syscall(SYS_FOREGROUND, pid);
}

/* Programs choose names, and must not be able to steer the terminal with one. */
static bool with_printable(char *name, long result)
{
    for (; result == 0 && *name; name++)
        if ((unsigned char)*name < ' ' || *name == KEY_ERASE)
            *name = '?';
    return result == 0;
}

struct system_info inspect_system(void)
{
    struct system_info info = {0};

    syscall(SYS_INSPECT_SYSTEM, &info);
    return info;
}

bool inspect_policy(struct policy_info *info, uint32_t index)
{
    return syscall(SYS_INSPECT_POLICY, info, index) == 0;
}

bool inspect_file(struct file_info *info, uint32_t index)
{
    return with_printable(info->name, syscall(SYS_INSPECT_FILE, info, index));
}

bool inspect_process_from(struct process_info *info, int pid)
{
    return with_printable(info->name, syscall(SYS_INSPECT_PROCESS, info, pid));
}

bool inspect_region_after(struct region_info *info, int pid, uint32_t address)
{
    return with_printable(info->name, syscall(SYS_INSPECT_REGION, info, pid, address));
}

bool inspect_frame(struct page_info *info, uint32_t frame)
{
    return syscall(SYS_INSPECT_FRAME, info, frame) == 0;
}

bool inspect_slot_from(struct page_info *info, uint32_t slot)
{
    return syscall(SYS_INSPECT_SLOT, info, slot) == 0;
}

bool inspect_address(struct translation *info, int pid, uint32_t address)
{
    return syscall(SYS_INSPECT_ADDRESS, info, pid, address) == 0;
}

bool change_settings(const char *pattern, ...)
{
    char text[SETTINGS_TEXT_SIZE], error[SETTING_ERROR_MAX] = "the settings are too long";
    va_list arguments;

    va_start(arguments, pattern);
    vsnprintf(text, sizeof text, pattern, arguments);
    va_end(arguments);
    if (pagelab_set(text, error) == 0)
        return true;
    printf("%s\n", error);
    return false;
}

bool restore_settings(const struct settings *wanted)
{
    struct settings present = inspect_system().settings;
    char text[SETTINGS_TEXT_SIZE] = "", *end = text;

    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        char from[SETTING_VALUE_MAX], to[SETTING_VALUE_MAX];
        settings_format(&present, row, from);
        settings_format(wanted, row, to);
        if (!row->boot_only && strcmp(from, to) != 0)
            end += sprintf(end, " %s=%s", row->name, to);
    }
    return change_settings("policy=%s%s", wanted->policy, text);
}
