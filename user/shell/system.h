/* The kernel as the shell and the tour see it: lib/inspect.h as functions, and the settings. */
#pragma once

#include "lib/inspect.h"

#define SCREEN_COLUMNS 80

#define PLAIN  "\033[0m"
#define BOLD   "\033[1m"
#define FAINT  "\033[90m"
#define RED    "\033[91m"
#define GREEN  "\033[32m"
#define YELLOW "\033[93m"
#define CYAN   "\033[36m"

/* A byte, or -1 when the time is up. */
int wait_for_key(uint32_t milliseconds);

/* Lets the time pass, and leaves other keys unread. False if Ctrl-C or Ctrl-Z cut it short. */
bool pause_for(uint32_t milliseconds);

void give_terminal_to(int pid); /* 0 takes it back */

struct system_info inspect_system(void);

/* False if there is no such thing. A control character in a name comes as a question mark. */
bool inspect_policy(struct policy_info *info, uint32_t index);
bool inspect_file(struct file_info *info, uint32_t index);
bool inspect_process_from(struct process_info *info, int pid);
bool inspect_region_after(struct region_info *info, int pid, uint32_t address);
bool inspect_frame(struct page_info *info, uint32_t frame);
bool inspect_slot_from(struct page_info *info, uint32_t slot);
bool inspect_address(struct translation *info, int pid, uint32_t address);

#define for_each_process(item)                                                                     \
    for (struct process_info item = {0}; inspect_process_from(&item, item.pid + 1);)

/* Both print the reason if the kernel refuses. The first takes `key=value` words. */
bool change_settings(const char *pattern, ...) PRINTF_LIKE(1, 2);
bool restore_settings(const struct settings *wanted);

static inline uint32_t percent(uint64_t part, uint64_t whole)
{
    return whole ? (uint32_t)((part * 100 + whole / 2) / whole) : 0;
}
