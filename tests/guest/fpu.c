/* The x87 and SSE registers belong to the process, although the kernel copies pages with SSE. */
#include "tests/guest/common/pages.h"

/* The layout of FXSAVE: Intel SDM volume 1, section 10.5.1. */
struct fpu_state {
    uint16_t control, status;
    uint8_t tags, unused[19];
    uint32_t mxcsr, mxcsr_mask;
    uint8_t x87[8][16], xmm[8][16];
    uint8_t rest[224];
} __attribute__((aligned(16)));

#define DEFAULT_CONTROL 0x37f
#define DEFAULT_MXCSR   0x1f80
#define X87_BYTES       10

static void save(struct fpu_state *state)
{
    __asm__ volatile("fxsave %0" : "=m"(*state));
}

/* Fills every register and picks a rounding mode. Nothing in this program uses them otherwise. */
static void load(struct fpu_state *state, int seed)
{
    save(state);
    state->control = (uint16_t)(DEFAULT_CONTROL | (seed % 4) << 10);
    state->mxcsr = DEFAULT_MXCSR | (seed % 4) << 13;
    state->tags = 0xff;
    for (int i = 0; i < 8; i++) {
        memset(state->x87[i], 0x80 + seed * 8 + i, X87_BYTES);
        memset(state->xmm[i], 1 + seed * 8 + i, sizeof state->xmm[i]);
    }
    __asm__ volatile("fxrstor %0" : : "m"(*state));
}

static void check_state(const struct fpu_state *expected)
{
    struct fpu_state found;

    save(&found);
    CHECK_EQUAL(found.control, expected->control);
    CHECK_EQUAL(found.mxcsr, expected->mxcsr);
    CHECK_EQUAL(found.tags, expected->tags);
    for (int i = 0; i < 8; i++) {
        CHECK_BYTES(found.x87[i], X87_BYTES, (char)expected->x87[i][0]);
        CHECK_BYTES(found.xmm[i], sizeof found.xmm[i], (char)expected->xmm[i][0]);
    }
}

static void fault_in_every_way(const struct fpu_state *state)
{
    char *pages = map_anonymous(4, MAP_PRIVATE);

    fill_pages(pages, 4, 1);
    check_state(state);
    push_out(pages, 4);
    CHECK_PAGES(pages, 4, 1);
    check_state(state);
    fill_pages(map_file(create_file(2, 1), 0, 2, MAP_PRIVATE), 2, 9);
    IN_CHILD(check_state(state); fill_pages(pages, 4, 20); check_state(state));
    check_state(state);
}

TEST(across_faults_calls_and_fork)
{
    struct fpu_state state;

    load(&state, 1);
    fault_in_every_way(&state);
}

static void keep_state_among_others(int seed, volatile char *turn)
{
    struct fpu_state state;

    load(&state, seed);
    while (*turn != seed) /* until the timer preempts */
        continue;
    ++*turn;
    check_state(&state);
    fault_in_every_way(&state);
    usleep(1000);
    check_state(&state);
}

TEST(across_context_switches)
{
    char *turn = map_anonymous(1, MAP_SHARED);
    pid_t children[3];

    for (int i = 0; i < 3; i++)
        children[i] = CHILD(keep_state_among_others(2 - i, turn));
    for (int i = 0; i < 3; i++)
        CHECK_PASSES(children[i]);
}

TEST(an_sse_store_that_faults_twice_is_restarted)
{
    char *pages = map_anonymous(2, MAP_PRIVATE), *target = pages + PAGE_SIZE - 8;
    struct fpu_state state;

    load(&state, 2);
    __asm__ volatile("movups %%xmm0, (%0)" : : "r"(target) : "memory");
    CHECK_BYTES(target, 16, (char)state.xmm[0][0]);
}

NAMED_TEST(after_exec)
{
    check_state(&(struct fpu_state){.control = DEFAULT_CONTROL, .mxcsr = DEFAULT_MXCSR});
}

TEST(exec_starts_afresh)
{
    struct fpu_state state;

    load(&state, 3);
    check_execute("after_exec");
}
