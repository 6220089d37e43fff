/* Draws top's picture of a made-up system, with numbers of ten digits, then nine, down to one. */
#include "user/shell/top.c" /* NOLINT(bugprone-suspicious-include): its drawing is static */

static uint32_t number = UINT32_MAX;

struct system_info inspect_system(void)
{
    return (struct system_info){
        .settings = {.policy = "enhanced-clock", .frames = MIN(number, 131072), .latency = number},
        .counts.faults = view.now.counts.faults + number,
        .free_frames = number,
        .slots = number,
        .used_slots = number,
        .disk_queue = number,
        .local = true,
        .now_us = (view.now.now_us ? view.now.now_us : 1000000000ull * number) + 1000000,
        .user_us = view.now.user_us + number,
    };
}

bool inspect_process_from(struct process_info *info, int pid)
{
    int first = (int)(number / 2 - 2 * LETTERS * (number > 1000));

    *info = (struct process_info){.pid = MAX(pid, first), .name = "xxxxxxxxxx", .frames = number};
    info->counts.faults = number;
    return info->pid < first + 2 * LETTERS;
}

bool inspect_frame(struct page_info *info, uint32_t frame)
{
    *info = (struct page_info){.state = frame % 3 ? PAGE_IN_POOL : PAGE_NONE};
    return true;
}

void hands_find(UNUSED struct hands *hands)
{
}

bool hands_within(UNUSED const struct hands *hands, uint32_t first, UNUSED uint32_t end)
{
    return first == 0;
}

const char *process_state_name(UNUSED enum process_state state)
{
    return "suspended";
}

bool change_settings(UNUSED const char *pattern, ...)
{
    return false;
}

int wait_for_key(UNUSED uint32_t milliseconds)
{
    return 'q';
}

void unread_key(UNUSED int key)
{
}

int main(void)
{
    for (; number; number /= 10) {
        memset(&view, 0, sizeof view);
        view.now = inspect_system();
        sample();
        show();
    }
    return 0;
}
