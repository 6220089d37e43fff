/* The picture is 80 by 24, and is drawn over the last one, so that it does not flicker. */
#include "user/shell/top.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "lib/format.h"
#include "user/shell/editor.h"
#include "user/shell/pages.h"
#include "user/shell/tables.h"

#define POLL_MS      50
#define GRID_ROWS    4
#define GRID_COLUMNS 64
#define CHART_ROWS   3
#define CHART_WIDTH  38
#define METER_WIDTH  32
#define LIST_ROWS    6
#define LETTERS      26
#define FRAMES_STEP  8

#define END_ROW PLAIN "\033[K\n"

static struct view {
    struct system_info before, now;
    uint64_t own_us, programs_us; /* in ring 3: the shell's so far; others' since `before` */

    /* A process keeps its letter for life. pid 0: the letter is free. */
    struct owner {
        struct process_info info;
        uint32_t fault_rate;
        bool seen;
    } owners[LETTERS];
    unsigned process_count;

    uint32_t fault_rates[CHART_WIDTH], cpu_percents[CHART_WIDTH]; /* the newest last */
} view;

/* Gathers the picture, so that it goes out in one piece. */
static char picture[16 * KIB];
static size_t picture_length;

/* Cuts a row that is too wide, since one that wrapped would push the rest of the picture down. */
static void add_to_picture(UNUSED void *context, const char *text, size_t length)
{
    static unsigned column;
    static bool in_escape;

    for (const char *byte = text; byte < text + length; byte++) {
        bool escape = in_escape || *byte == '\033';

        in_escape = escape && !isalpha((unsigned char)*byte);
        if (*byte == '\n' || picture_length == 0)
            column = 0;
        else if (!escape && !is_utf8_tail(*byte))
            column++;
        if ((escape || column <= SCREEN_COLUMNS) && picture_length < sizeof picture)
            picture[picture_length++] = *byte;
    }
}

PRINTF_LIKE(1, 2) static void draw(const char *pattern, ...)
{
    va_list arguments;

    va_start(arguments, pattern);
    format_to(add_to_picture, NULL, pattern, arguments);
    va_end(arguments);
}

static uint64_t elapsed_us(void)
{
    return MAX(view.now.now_us - view.before.now_us, 1);
}

static uint32_t per_second(uint32_t count)
{
    return (uint32_t)((count * 1000000ull + elapsed_us() / 2) / elapsed_us());
}

static struct owner *find_owner(int pid)
{
    for (struct owner *owner = view.owners; owner < view.owners + LETTERS; owner++)
        if (owner->info.pid == pid)
            return owner;
    return NULL;
}

static void sample_process(const struct process_info *process)
{
    struct owner *owner = find_owner(process->pid);

    view.process_count++;
    if (!owner && !(owner = find_owner(0)))
        return;
    owner->fault_rate = per_second(process->counts.faults - owner->info.counts.faults);
    owner->info = *process;
    owner->seen = true;
}

static void append(uint32_t history[CHART_WIDTH], uint32_t value)
{
    memmove(history, history + 1, (CHART_WIDTH - 1) * sizeof *history);
    history[CHART_WIDTH - 1] = value;
}

static void sample(void)
{
    uint64_t own_before = view.own_us;

    view.before = view.now;
    view.now = inspect_system();
    view.process_count = 0;
    for_each_process(process) {
        if (process.pid == getpid())
            view.own_us = process.user_us;
        else if (process.state != PROCESS_ZOMBIE)
            sample_process(&process);
    }
    for (struct owner *owner = view.owners; owner < view.owners + LETTERS; owner++) {
        if (!owner->seen)
            *owner = (struct owner){0};
        owner->seen = false;
    }

    uint64_t user_us = view.now.user_us - view.before.user_us;
    view.programs_us = user_us - MIN(view.own_us - own_before, user_us);
    append(view.fault_rates, per_second(view.now.counts.faults - view.before.counts.faults));
    append(view.cpu_percents, percent(view.programs_us, elapsed_us()));
}

/* Neighbours differ in brightness too. The letters tell owners apart without any colour. */
static const char *colour_of(const struct owner *owner)
{
    static const char *const colours[] = {"30;106", "97;41", "30;103", "97;44", "30;102", "97;45",
                                          "30;101", "30;46", "30;105", "30;42", "30;104", "30;43"};

    return owner ? colours[(size_t)(owner - view.owners) % COUNT_OF(colours)] : "30;47";
}

static void draw_title(void)
{
    const struct settings *values = &view.now.settings;
    char title[SCREEN_COLUMNS];

    format(title, sizeof title, "%s%s   %u frames   latency %u us   load control %s",
           view.now.local ? "local " : "", values->policy, values->frames, values->latency,
           values->load_control ? "on" : "off");
    draw("\033[7m %-65.65s%10llu s " END_ROW, title, view.now.now_us / 1000000);
}

static void draw_run(const char *colour, const char *glyph, uint32_t count)
{
    draw("%s", colour);
    while (count--)
        draw("%s", glyph);
}

static void draw_meters(void)
{
    uint32_t programs = MIN(view.cpu_percents[CHART_WIDTH - 1], 100);
    uint32_t idle = percent(view.now.idle_us - view.before.idle_us, elapsed_us());
    uint32_t kernel = 100 - MIN(programs + idle, 100);
    uint32_t green = (programs * METER_WIDTH + 50) / 100;
    uint32_t busy = ((programs + kernel) * METER_WIDTH + 50) / 100;
    uint32_t slots = MAX(view.now.slots, 1);
    uint32_t swap = (view.now.used_slots * METER_WIDTH + slots - 1) / slots;

    draw(BOLD "CPU    " PLAIN);
    draw_run(GREEN, "■", green);
    draw_run(RED, "+", busy - green);
    draw_run(FAINT, "·", METER_WIDTH - busy);
    draw(PLAIN " %3u%% programs, %u%% kernel, %u%% idle" END_ROW, programs, kernel,
         100 - programs - kernel);
    draw(BOLD "Swap   " PLAIN);
    draw_run(YELLOW, "■", swap);
    draw_run(FAINT, "·", METER_WIDTH - swap);
    draw(PLAIN " %4u of %u slots, disk queue %u" END_ROW, view.now.used_slots, view.now.slots,
         view.now.disk_queue);
}

/* The hand comes before the letter, or hides it in a cell of one character. */
static void draw_cell(uint32_t frame, bool hand, int width, const char **colour_in_use)
{
    struct page_info page = {0};

    inspect_frame(&page, frame);

    bool empty = page.state == PAGE_NONE || page.state == PAGE_ON_STANDBY;
    struct owner *owner = page.pid ? find_owner(page.pid) : NULL;
    const char *colour = hand ? "30;107" : empty ? "0;90" : colour_of(owner);
    char letter[] = {owner ? (char)('a' + (owner - view.owners)) : page.pid ? '?' : '-', '\0'};

    if (page.state == PAGE_IN_TRANSIT)
        letter[0] = '*';
    else if (page.referenced)
        letter[0] = (char)toupper(letter[0]);
    if (colour != *colour_in_use)
        draw("\033[%sm", colour);
    *colour_in_use = colour;
    if (hand && width == 1)
        draw(">");
    else
        draw("%*s%s%*s", width / 2, hand ? ">" : "", empty ? "·" : letter, (width - 1) / 2, "");
}

static void draw_frames(void)
{
    uint32_t total = view.now.settings.frames, cells = GRID_ROWS * GRID_COLUMNS;
    uint32_t width = total <= cells / 4 ? 4 : total <= cells / 2 ? 2 : 1;
    uint32_t step = (total + cells - 1) / cells, per_row = step * GRID_COLUMNS / width;
    struct hands hands;

    hands_find(&hands);
    draw(BOLD "Frames " PLAIN "%u free", view.now.free_frames);
    if (step > 1)
        draw("; 1 in %u shown", step);
    draw(CYAN "   > hand   A referenced   a not   * in transit" END_ROW);
    for (uint32_t first = 0; first < GRID_ROWS * per_row; first += per_row) {
        const char *colour = NULL;
        if (first < total)
            draw("%6u ", first);
        for (uint32_t frame = first; frame < MIN(first + per_row, total); frame += step)
            draw_cell(frame, hands_within(&hands, frame, frame + step), (int)width, &colour);
        draw(END_ROW);
    }
}

/* Each row of text is two steps high. Anything above zero shows. */
static void draw_chart_row(const uint32_t history[CHART_WIDTH], uint32_t most, uint32_t row)
{
    for (unsigned i = 0; i < CHART_WIDTH; i++) {
        uint64_t steps = ((uint64_t)history[i] * CHART_ROWS * 2 + most - 1) / most;
        draw(steps > 2 * row + 1 ? "█" : steps > 2 * row ? "▄" : row ? " " : "_");
    }
}

static void draw_charts(void)
{
    uint32_t most = 0;
    char text[CHART_WIDTH + 1];

    for (unsigned i = 0; i < CHART_WIDTH; i++)
        most = MAX(most, view.fault_rates[i]);
    format(text, sizeof text, "%u a second, peak %u", view.fault_rates[CHART_WIDTH - 1], most);
    draw(BOLD "Faults " PLAIN "%-34s" BOLD "CPU use " PLAIN "%u%%" END_ROW, text,
         view.cpu_percents[CHART_WIDTH - 1]);
    for (uint32_t row = CHART_ROWS; row-- > 0;) {
        draw(RED);
        draw_chart_row(view.fault_rates, MAX(most, 1), row);
        draw("   " GREEN);
        draw_chart_row(view.cpu_percents, 100, row);
        draw(END_ROW);
    }
}

static void draw_owner(const struct owner *owner)
{
    char who[sizeof " PID NAME   "]; /* a long pid takes room from the name */

    format(who, sizeof who, "%4d %-7s", owner->info.pid, owner->info.name);
    draw("\033[%sm%c" PLAIN "%s %-9s%6u %8u", colour_of(owner), (char)('A' + (owner - view.owners)),
         who, process_state_name(owner->info.state), owner->info.frames, owner->fault_rate);
}

static void draw_processes(void)
{
    static const char heading[] = "  PID NAME    STATE    FRAMES FAULTS/S";
    const struct owner *listed[LETTERS];
    unsigned count = 0;

    for (const struct owner *owner = view.owners; owner < view.owners + LETTERS; owner++)
        if (owner->info.pid)
            listed[count++] = owner;
    draw(BOLD "%s   %s" END_ROW, heading, count > LIST_ROWS ? heading : "");
    for (unsigned row = 0; row < LIST_ROWS; row++) {
        if (row < count)
            draw_owner(listed[row]);
        else if (row == 0)
            draw("No program is running. Leave, and try: thrash 80 500 99999999 &");
        if (row + LIST_ROWS < count) {
            draw("   ");
            draw_owner(listed[row + LIST_ROWS]);
        }
        draw(END_ROW);
    }
    if (view.process_count > 2 * LIST_ROWS)
        draw("and %u more, which ps lists", view.process_count - 2 * LIST_ROWS);
    draw(END_ROW);
}

static void show(void)
{
    picture_length = 0;
    draw("\033[H");
    draw_title();
    draw_meters();
    draw(END_ROW);
    draw_frames();
    draw(END_ROW);
    draw_charts();
    draw(END_ROW);
    draw_processes();
    draw(CYAN "q leave   + - frames   L load control" PLAIN "\033[J");
    write(STDOUT_FILENO, picture, picture_length);
}

/* Returns false for a key that is not one of these. */
static bool obey(int key)
{
    struct settings values = inspect_system().settings;

    if (key == '+' || key == '=')
        change_settings("frames=%u", values.frames + FRAMES_STEP);
    else if (key == '-' && values.frames >= 2 * FRAMES_STEP)
        change_settings("frames=%u", values.frames - FRAMES_STEP);
    else if (key == 'L')
        change_settings("load_control=%u", !values.load_control);
    return key > 0 && strchr("+=-L", key);
}

/* Returns -1 when the next picture is due, or a key that ends the show. */
static int wait_for_beat(void)
{
    int key;

    do
        key = wait_for_key(POLL_MS);
    while (key < 0 ? inspect_system().beats == view.now.beats : obey(key));
    return key;
}

void command_top(UNUSED char **words)
{
    bool tracing = inspect_system().settings.trace;
    int key;

    if (tracing)
        change_settings("trace=off");
    memset(&view, 0, sizeof view);
    sample();
    memset(view.fault_rates, 0, sizeof view.fault_rates); /* those were since boot */
    memset(view.cpu_percents, 0, sizeof view.cpu_percents);
    usleep(2 * POLL_MS * 1000); /* so that the first picture has rates */

    printf("\033[?25l\033[2J");
    do {
        sample();
        show();
        key = wait_for_beat();
    } while (key < 0);
    printf("\r\033[K\033[?25h");

    if (key != 'q' && key != CTRL('C') && key != '\n')
        unread_key(key); /* it begins the next command */
    if (tracing)
        change_settings("trace=on");
}
