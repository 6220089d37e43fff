#include "user/shell/tables.h"

#include <stdio.h>
#include <string.h>

#include "user/shell/words.h"

#define LS_COLUMNS   3
#define LS_NAME_ROOM 15
#define DAY_SECONDS  86400

const char *process_state_name(enum process_state state)
{
    static const char *const names[] = {
        [PROCESS_RUNNING] = "running", [PROCESS_READY] = "ready",
        [PROCESS_PAGING] = "paging",   [PROCESS_SLEEPING] = "sleeping",
        [PROCESS_STOPPED] = "stopped", [PROCESS_SUSPENDED] = "suspended",
        [PROCESS_ZOMBIE] = "zombie",
    };

    return names[state];
}

const char *optional_number(uint32_t number)
{
    static char text[12];

    sprintf(text, "%u", number);
    return number == INFO_NONE ? "-" : text;
}

void command_ls(UNUSED char **words)
{
    struct file_info file;
    unsigned column = 0;

    for (uint32_t index = 0; inspect_file(&file, index); index++) {
        if (file.name[0] == '.')
            continue;
        int room = LS_NAME_ROOM - (int)strlen(file.name) - file.program;
        printf("%9u %s%s" PLAIN "%s", file.size, file.program ? GREEN : "", file.name,
               file.program ? "*" : "");
        column = room < 0 ? 0 : (column + 1) % LS_COLUMNS;
        printf(column ? "%*s" : "\n", room, "");
    }
    printf("%sSizes are in bytes. * marks a program; try --help after its name.\n",
           column ? "\n" : "");
}

void command_ps(UNUSED char **words)
{
    printf(BOLD "%5s %5s %-9s %8s %7s %6s %9s %8s %s" PLAIN "\n", "PID", "PPID", "STATE",
           "RESIDENT", "SWAPPED", "WSET", "FAULTS", "CPU_MS", "NAME");
    for_each_process(process)
        printf("%5d %5d %-9s %8u %7u %6s %9u %8llu %s\n", process.pid, process.parent,
               process_state_name(process.state), process.pages.resident, process.pages.swapped,
               optional_number(process.system ? INFO_NONE : process.working_set),
               process.counts.faults, process.user_us / 1000, process.name);
}

/* The counts and times are those between the two moments. */
static void print_activity(const struct system_info *before, const struct system_info *now)
{
    uint64_t elapsed = now->now_us - before->now_us, user = now->user_us - before->user_us;
    uint64_t idle = MIN(now->idle_us - before->idle_us, elapsed - user);

#define GAIN(count) (now->count - before->count)
    printf("%6u %6u %8u %7u %6u %6u %7u %7u %7u %3u %3u %3u\n", now->free_frames, now->used_slots,
           GAIN(counts.faults), GAIN(zero_fills), GAIN(file_reads), GAIN(cow_copies),
           GAIN(counts.swap_ins), GAIN(counts.evictions), GAIN(counts.writebacks),
           percent(user, elapsed), percent(elapsed - user - idle, elapsed), percent(idle, elapsed));
}

void command_vmstat(char **words)
{
    struct system_info before = {0}, now = inspect_system();
    uint32_t seconds = 0, count = *words ? UINT32_MAX : 1;

    if (*words && (!parse_number(words[0], "a whole number of seconds", &seconds) ||
                   (words[1] && !parse_number(words[1], "a number of lines", &count))))
        return;
    printf("%s with %u frames; %u slots of swap\n", now.settings.policy, now.settings.frames,
           now.slots);
    printf(BOLD "  free   used          -------- filled from --------         written "
                "-- CPU %% --\n"
                "frames  slots   faults   zeros   file   copy    swap evicted    back "
                "usr sys idl" PLAIN "\n");
    print_activity(&before, &now);
    for (; count > 1 && pause_for(MAX(MIN(seconds, DAY_SECONDS), 1) * 1000); count--) {
        before = now;
        now = inspect_system();
        print_activity(&before, &now);
    }
}
