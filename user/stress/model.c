#include "user/stress/model.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Half of the arena is in one page table and half in the next. */
#define ARENA ((char *)0x40400000 - ARENA_PAGES / 2 * PAGE_SIZE)

#define ROWS_PER_LANE 30
#define ROWS          (FILE_PAGES + LANES * ROWS_PER_LANE)
#define LEDGER_OFFSET ((FILE_PAGES + LANES) * PAGE_SIZE)
#define LEDGER_SIZE   (sizeof *ledger * ROWS)
#define LANE_BYTES    2

struct page_model model[MODEL_PAGES];
int model_file;
unsigned model_lane;

static volatile uint32_t (*ledger)[LANES]; /* writes completed, by row and lane */
static unsigned rows_taken;
static char *heap;
static char bss[BSS_PAGES][PAGE_SIZE] __attribute__((aligned(PAGE_SIZE)));

static const unsigned stamped_words[] = {0, 341, 682, 1023};

void model_fail(const char *pattern, ...)
{
    char text[200];
    va_list arguments;

    va_start(arguments, pattern);
    vsnprintf(text, sizeof text, pattern, arguments);
    va_end(arguments);
    fprintf(stderr, "stress (pid %d, errno %d): %s\n", getpid(), errno, text);
    exit(EXIT_FAILURE);
}

void model_start(const char *path, bool create, unsigned lane)
{
    model_lane = lane;
    model_file = open(path, O_RDWR | (create ? O_CREAT | O_TRUNC : 0), 0600);
    EXPECT(model_file >= 0);
    if (create)
        EXPECT(ftruncate(model_file, LEDGER_OFFSET + LEDGER_SIZE) == 0);
    ledger = mmap(NULL, LEDGER_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, model_file, LEDGER_OFFSET);
    EXPECT(ledger != MAP_FAILED);

    heap = (char *)ROUND_UP((uintptr_t)sbrk(0), PAGE_SIZE);
    for (unsigned page = FIRST_BSS; page < MODEL_PAGES; page++)
        model[page] =
            (struct page_model){.mapping = PRIVATE_ANONYMOUS, .protection = PROT_READ | PROT_WRITE};
}

void model_enter_child(const char *path, unsigned lane)
{
    model_lane = lane;
    rows_taken = 0;
    EXPECT(close(model_file) == 0); /* it shares its offset with the parent's */
    EXPECT(open(path, O_RDWR) == model_file);
    for (unsigned page = 0; page < MODEL_PAGES; page++)
        model[page].locked = false;
}

char *model_address(unsigned page)
{
    if (page >= FIRST_BSS)
        return bss[page - FIRST_BSS];
    return page >= FIRST_HEAP ? heap + (page - FIRST_HEAP) * PAGE_SIZE : ARENA + page * PAGE_SIZE;
}

/* A lane's earlier owner and its descendants are gone, so nobody maps these rows' old pages. */
bool model_take_rows(unsigned count, uint32_t *first)
{
    if (rows_taken + count > ROWS_PER_LANE)
        return false;
    *first = FILE_PAGES + model_lane * ROWS_PER_LANE + rows_taken;
    rows_taken += count;
    for (uint32_t row = *first; row < *first + count; row++)
        for (unsigned lane = 0; lane < LANES; lane++)
            ledger[row][lane] = 0;
    return true;
}

void model_put_stamp(char *address, uint32_t stamp)
{
    for (size_t i = 0; i < COUNT_OF(stamped_words); i++)
        ((volatile uint32_t *)address)[stamped_words[i]] = stamp;
}

void model_check_stamp(const char *address, uint32_t stamp)
{
    for (size_t i = 0; i < COUNT_OF(stamped_words); i++) {
        uint32_t found = ((const volatile uint32_t *)address)[stamped_words[i]];
        if (found != stamp)
            model_fail("word %u of the private page at %p is %#x, expected %#x", stamped_words[i],
                       address, found, stamp);
    }
}

/* Single bytes, since a kernel may copy a larger value in pieces while another process looks. */
static unsigned lane_offset(unsigned lane, unsigned byte)
{
    return byte ? PAGE_SIZE - 1 - lane * 251 : lane * 251;
}

static uint8_t lane_value(uint32_t row, uint32_t writes)
{
    return (uint8_t)(writes * (2 * row + 1));
}

/* The byte was read after the ledger said `before`. A write may be under way, or was cut short. */
static void check_lane(uint32_t row, unsigned lane, uint32_t before, uint8_t found)
{
    uint32_t latest = ledger[row][lane] + 1;

    for (uint32_t writes = before; writes <= latest; writes++)
        if (found == lane_value(row, writes))
            return;
    model_fail("lane %u of shared page %u holds %#x, expected %#x after %u writes", lane, row,
               found, lane_value(row, before), before);
}

bool model_is_shared(unsigned page)
{
    enum mapping mapping = model[page].mapping;

    return mapping == SHARED_ANONYMOUS || mapping == SHARED_FILE ||
           (mapping == PRIVATE_FILE && !model[page].stamp);
}

void model_check(unsigned page)
{
    volatile uint8_t *bytes = (uint8_t *)model_address(page);
    uint32_t row = model[page].row;

    if (!model_is_shared(page)) {
        model_check_stamp(model_address(page), model[page].stamp);
        return;
    }
    for (unsigned lane = 0; lane < LANES; lane++) {
        uint32_t before = ledger[row][lane];
        for (unsigned byte = 0; byte < LANE_BYTES; byte++)
            check_lane(row, lane, before, bytes[lane_offset(lane, byte)]);
    }
}

void model_write(unsigned page, uint32_t stamp)
{
    volatile uint8_t *bytes = (uint8_t *)model_address(page);
    uint32_t row = model[page].row;

    if (model[page].mapping == PRIVATE_ANONYMOUS || model[page].mapping == PRIVATE_FILE) {
        model[page].stamp = stamp;
        model_put_stamp(model_address(page), stamp);
        return;
    }
    for (unsigned byte = 0; byte < LANE_BYTES; byte++)
        bytes[lane_offset(model_lane, byte)] = lane_value(row, ledger[row][model_lane] + 1);
    ledger[row][model_lane]++;
}

static void seek_lane(uint32_t row, unsigned lane, unsigned byte)
{
    EXPECT(lseek(model_file, (off_t)(row * PAGE_SIZE + lane_offset(lane, byte)), SEEK_SET) >= 0);
}

void model_check_file(uint32_t row)
{
    for (unsigned lane = 0; lane < LANES; lane++) {
        uint32_t before = ledger[row][lane];
        uint8_t found;
        seek_lane(row, lane, before % LANE_BYTES);
        EXPECT(read(model_file, &found, 1) == 1);
        check_lane(row, lane, before, found);
    }
}

void model_write_file(uint32_t row)
{
    uint8_t value = lane_value(row, ledger[row][model_lane] + 1);

    for (unsigned byte = 0; byte < LANE_BYTES; byte++) {
        seek_lane(row, model_lane, byte);
        EXPECT(write(model_file, &value, 1) == 1);
    }
    ledger[row][model_lane]++;
}
