/*
 * A family of processes makes random calls and checks every page against a model (model.h).
 * It uses only Linux's calls. A parent shares its steps and its lanes out among its children.
 */
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "user/stress/memory.h"
#include "user/stress/model.h"
#include "user/workloads/common/workload.h"

/* How a process that has called execve learns its place: "FIRST_PID LANE SPARE_LANES". */
#define RESUME "STRESS_RESUME"

#define MAX_CHILD_STEPS 200

static struct parameter seed = {"SEED", 1, 0, UINT32_MAX};
static struct parameter steps = {"STEPS", 2000, 0, WORKLOAD_MAX_COUNT};

static const struct workload workload = {
    .name = "stress",
    .summary = "Mixes memory, file and process calls at random, and checks every page.",
    .parameters = {&seed, &steps},
};

struct child {
    pid_t pid;
    unsigned lanes; /* a bit for each lane that it and its descendants may use */
};

static struct child children[LANES];
static unsigned child_count;
static unsigned spare_lanes = (1u << LANES) - 2; /* all but the first process's own */
static pid_t first_pid;
static char *program, path[32];

static unsigned lowest_bit(unsigned bits)
{
    return bits & -bits;
}

static void start_child(void)
{
    if (!spare_lanes)
        return;
    unsigned own = lowest_bit(spare_lanes);
    unsigned lanes = own | (memory_choose(2) ? spare_lanes & random_next(&memory_random) : 0);
    uint32_t child_steps = memory_choose(MIN(steps.value / 2, MAX_CHILD_STEPS) + 1);
    uint32_t child_seed = random_next(&memory_random);
    pid_t pid = fork();

    EXPECT(pid >= 0);
    if (pid > 0) {
        children[child_count++] = (struct child){pid, lanes};
        spare_lanes &= ~lanes;
        steps.value -= child_steps;
        return;
    }
    child_count = 0;
    spare_lanes = lanes & ~own;
    steps.value = child_steps;
    random_seed(&memory_random, child_seed);
    model_enter_child(path, (unsigned)__builtin_ctz(own));
}

static void reap(unsigned index, bool killed)
{
    struct child child = children[index];
    int status;

    EXPECT(waitpid(child.pid, &status, 0) == child.pid);
    if (status != 0 && !(killed && status == SIGKILL))
        model_fail("child %d ended with wait status %#x", child.pid, status);
    spare_lanes |= child.lanes;
    children[index] = children[--child_count];
}

static void reap_all(void)
{
    while (child_count)
        reap(0, false);
}

static void pause_briefly(void)
{
    EXPECT((memory_choose(2) ? sched_yield() : usleep(memory_choose(2000))) == 0 || errno == EINTR);
}

/* Only a child with one lane is killed: one with more may leave orphans that still use theirs. */
static void end_child(void)
{
    if (!child_count)
        return;
    unsigned index = memory_choose(child_count);
    bool killed = children[index].lanes == lowest_bit(children[index].lanes) && memory_choose(2);

    if (killed) {
        pause_briefly();
        EXPECT(kill(children[index].pid, SIGKILL) == 0);
    }
    reap(index, killed);
}

static void interrupt_child(void)
{
    if (!child_count)
        return;
    pid_t pid = children[memory_choose(child_count)].pid;

    EXPECT(kill(pid, SIGSTOP) == 0);
    pause_briefly();
    memory_write();
    EXPECT(kill(pid, SIGCONT) == 0);
}

/* Its frame lands on the stack at whatever moment, and it needs a few pages more. */
static void use_stack_in_handler(int number)
{
    char page[PAGE_SIZE];

    model_put_stamp(page, (uint32_t)number);
    model_check_stamp(page, (uint32_t)number);
}

/* SIGURG is harmless by default, so a child that is in execve just misses it. */
static void signal_child(void)
{
    if (child_count)
        EXPECT(kill(children[memory_choose(child_count)].pid, SIGURG) == 0);
}

static void execute_again(void)
{
    char seed_text[12], steps_text[12], resume[64];

    reap_all();
    memory_check_all();
    snprintf(seed_text, sizeof seed_text, "%u", random_next(&memory_random));
    snprintf(steps_text, sizeof steps_text, "%u", steps.value);
    snprintf(resume, sizeof resume, RESUME "=%d %u %u", first_pid, model_lane, spare_lanes);
    EXPECT(close(model_file) == 0);
    execve(program, (char *[]){program, seed_text, steps_text, NULL}, (char *[]){resume, NULL});
    model_fail("cannot execute %s", program);
}

static const struct {
    uint32_t weight; /* in TOTAL_WEIGHT */
    void (*take)(void);
} kinds_of_step[] = {
    {110, memory_write},   {100, memory_read},       {30, memory_map},
    {24, memory_use_file}, {20, memory_advise},      {20, memory_copy_through_file},
    {16, memory_protect},  {16, pause_briefly},      {14, start_child},
    {10, memory_lock},     {8, memory_unmap},        {8, memory_move_break},
    {6, memory_sync},      {6, end_child},           {5, memory_use_stack},
    {4, memory_trespass},  {2, interrupt_child},     {1, execute_again},
    {10, memory_remap},    {10, memory_catch_fault}, {6, memory_free},
    {4, memory_populate},  {10, signal_child},       {1, memory_read_maps},
};

#define TOTAL_WEIGHT 441

static void take_step(void)
{
    uint32_t choice = memory_choose(TOTAL_WEIGHT);
    size_t kind = 0;

    while (choice >= kinds_of_step[kind].weight)
        choice -= kinds_of_step[kind++].weight;
    kinds_of_step[kind].take();
}

int main(UNUSED int argc, char **argv)
{
    char *resume = getenv(RESUME);
    unsigned lane = 0;

    workload_parse(&workload, argv + 1);
    program = argv[0];
    first_pid = getpid();
    if (resume)
        EXPECT(sscanf(resume, "%d %u %u", &first_pid, &lane, &spare_lanes) == 3);
    snprintf(path, sizeof path, "stress-%d", first_pid);
    random_seed(&memory_random, seed.value);
    signal(SIGURG, use_stack_in_handler);
    model_start(path, !resume, lane);

    for (int i = 0; i < 6; i++)
        memory_map();
    while (steps.value) {
        steps.value--;
        take_step();
    }
    reap_all();
    memory_check_all();
    if (getpid() == first_pid) {
        for (uint32_t row = 0; row < FILE_PAGES; row++)
            model_check_file(row);
        EXPECT(unlink(path) == 0);
        printf("stress: data correct\n");
    }
    return 0;
}
