#include "user/shell/pages.h"

#include <stdio.h>
#include <string.h>

#include "user/shell/words.h"

#define FRAMES_LISTED 128
#define SLOTS_LISTED  48
#define ENTRY_SIZE    64

static char entries[FRAMES_LISTED][ENTRY_SIZE];

void hands_find(struct hands *hands)
{
    hands->frames[0] = inspect_system().hand;
    hands->count = 1;
    for_each_process(process)
        if (process.hand != INFO_NONE && hands->count < COUNT_OF(hands->frames))
            hands->frames[hands->count++] = process.hand;
}

bool hands_within(const struct hands *hands, uint32_t first, uint32_t end)
{
    for (unsigned i = 0; i < hands->count; i++)
        if (hands->frames[i] >= first && hands->frames[i] < end)
            return true;
    return false;
}

const char *region_kind_name(enum region_kind kind)
{
    static const char *const names[] = {REGION_KIND_NAMES};

    return names[kind];
}

/* Prints the entries down as many columns as fit. */
static void print_entries(unsigned count)
{
    unsigned width = 1;

    for (unsigned i = 0; i < count; i++)
        width = MAX(width, strlen(entries[i]) + 2);

    unsigned columns = MAX((SCREEN_COLUMNS + 1) / width, 1), rows = (count + columns - 1) / columns;
    for (unsigned row = 0; row < rows; row++)
        for (unsigned i = row; i < count; i += rows)
            printf(i + rows < count ? "%-*s" : "%*s\n", i + rows < count ? (int)width : 0,
                   entries[i]);
}

/* As "pid:address kind", the form that `trace on` has. Returns the end of the text. */
static char *name_page(char *text, const struct page_info *page)
{
    if (!page->mappings)
        return text + sprintf(text, "%-16s", "unmapped");
    return text + sprintf(text, "%d:%08x%c%-5s", page->pid, page->address,
                          page->mappings > 1 ? '+' : ' ',
                          page->kind == REGION_ANONYMOUS ? "anon" : region_kind_name(page->kind));
}

static void describe_frame(char *text, const struct page_info *page)
{
    if (page->state == PAGE_NONE) {
        strcpy(text, "free");
        return;
    }

    char *end = name_page(text, page);
    if (page->state == PAGE_IN_TRANSIT)
        strcpy(end, " io");
    else if (page->state == PAGE_ON_STANDBY)
        strcpy(end, " sb");
    else
        sprintf(end, " %c%c%s%s", page->referenced ? 'R' : '-', page->dirty ? 'M' : '-',
                *page->note ? " " : "", page->note);
}

void command_frames(char **words)
{
    struct system_info system = inspect_system();
    uint32_t first = 0, count = 0, total = system.settings.frames;
    struct page_info page;
    struct hands hands;

    if (*words && !parse_number(*words, "the number of a frame", &first))
        return;
    if (first >= total) {
        printf("there is no frame %u: they go from 0 to %u\n", first, total - 1);
        return;
    }
    hands_find(&hands);

    int digits = snprintf(NULL, 0, "%u", MIN(total, first + FRAMES_LISTED) - 1);
    for (; count < FRAMES_LISTED && inspect_frame(&page, first + count); count++) {
        uint32_t frame = first + count;
        char *text = entries[count];
        text += sprintf(text, "%*u%c", digits, frame,
                        hands_within(&hands, frame, frame + 1) ? '>' : ' ');
        describe_frame(text, &page);
    }
    printf(BOLD "%s: %u of %u frames in use%s%s" PLAIN "\n", system.settings.policy,
           total - system.free_frames, total, *system.policy_state ? "; " : "",
           system.policy_state);
    print_entries(count);
    printf("frame pid:page. >: hand. +: shared. R, M: bits. io: in transit. sb: on standby.\n");
    if (*system.legend)
        printf("After the bits: %s.\n", system.legend);
    if (first + count < total)
        printf("'frames %u' shows the next ones.\n", first + count);
}

void command_swap(char **words)
{
    struct system_info system = inspect_system();
    struct page_info page;
    uint32_t slot = 0, count = 0;

    if (*words && !parse_number(*words, "the number of a slot", &slot))
        return;
    for (; count < SLOTS_LISTED && inspect_slot_from(&page, slot); slot = page.slot + 1) {
        char *text = entries[count++];
        text = name_page(text + sprintf(text, "%4u ", page.slot), &page);
        strcpy(text, page.state == PAGE_SWAPPED ? "" : " in");
    }
    printf(BOLD
           "%u of %u slots in use (%u%%); %u swap-ins, %u write-backs, %u requests queued" PLAIN
           "\n",
           system.used_slots, system.slots, percent(system.used_slots, system.slots),
           system.counts.swap_ins, system.counts.writebacks, system.disk_queue);
    if (!count)
        return;
    print_entries(count);
    printf("slot pid:page. +: shared. in: the page is in a frame too, and keeps its slot.\n");
    if (inspect_slot_from(&page, slot))
        printf("'swap %u' shows the next ones.\n", page.slot);
}
