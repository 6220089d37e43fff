#include "mm/observe/replay.h"

#include "lib/string.h"
#include "mm/instance.h"
#include "mm/observe/future.h"
#include "mm/observe/track.h"
#include "mm/progress/trap_flag.h"
#include "mm/store/pageout.h"

struct replay replay;

const char *const page_source_names[] = {"zero", "file", "swap", "copy"};

static const struct step hit = {.victim = NO_PAGE, .reason = ""};

int replay_begin(struct space *space, struct file *file, struct replay_plan *plan)
{
    const uint32_t *references = (const uint32_t *)file->data;
    uint32_t count = file->size / sizeof *references, pages = 0;

    if (file->size % sizeof *references || count > REPLAY_MAX_REFERENCES)
        return -EINVAL;
    for (uint32_t i = 0; i < count; i++)
        pages = MAX(pages, REFERENCE_PAGE(references[i]) + 1);
    if (pages > REPLAY_MAX_PAGES)
        return -EINVAL;
    if ((pool.type->needs & NEEDS_FUTURE) && !future_begin(references, count, REPLAY_ARENA))
        return -ENOMEM;

    replay = (struct replay){space, file_share(file), references, count, .step = hit};
    *plan = (struct replay_plan){count, pages, .steps = settings.steps};
    track_choose(pool.tracking);
    /* With no single step to end a reference, the program's call after each does as well. */
    if (!trap_flag_works() && (pool.tracking || pool.load_unreferenced))
        plan->steps = count;
    if (pool.type->tick)
        plan->tick = settings.tick ? settings.tick : settings.frames;
    if (pool.type->surplus)
        plan->tick = 1;
    return 0;
}

void replay_end(void)
{
    stats.references = replay.count;
    future_end();
    file_release(replay.file);
    replay.space = NULL;
    track_choose(pool.tracking);
}

uint32_t page_owner_time(struct policy_page *page)
{
    if (replay.space)
        return replay.now;

    /* A shared page ages by the clock of its first user, which is last in the list. */
    cycles_t time = total_user_time();
    for_each_mapping(mapping, page_from_policy(page))
        time = mapping->space->thread->user_time;
    return clock_to_ms(time);
}

static uint32_t arena_page(vaddr_t address)
{
    return (address - REPLAY_ARENA) / PAGE_SIZE;
}

void replay_note_fault(const struct fault *fault)
{
    replay.step.fault = true;
    replay.step.cold = fault->cold;
    replay.step.source = page_source_names[fault->source];
    if (fault->eviction.happened) {
        replay.step.victim = arena_page(fault->eviction.address);
        replay.step.writeback = fault->eviction.writeback;
        replay.step.reason = memcpy(replay.reason, fault->eviction.reason, sizeof replay.reason);
    }
}

static uint32_t page_number(struct policy_page *page)
{
    return arena_page(page_from_policy(page)->mappings->address);
}

static void release_surplus(struct policy *policy)
{
    bool reported = replay.now <= settings.steps;
    char reason[POLICY_REASON_SIZE] = "";

    for (struct page *page; (page = evict_choose_surplus(policy, reported ? reason : NULL));) {
        uint32_t number = page_number(&page->policy);
        bool dirty = page_dirty(&page->policy);

        if (!evict_page(page))
            break;
        if (reported)
            step_write_release(number, dirty, reason);
    }
    resident_sizes_add(&replay.sizes, policy->resident_count);
}

void replay_tick(uint32_t references_made)
{
    replay.now = references_made;
    instance_tick(replay.space->policy);
    if (pool.type->surplus)
        release_surplus(replay.space->policy);
}

void replay_report_step(uint32_t index)
{
    replay.now = index + 1;
    if (index >= settings.steps)
        return;
    replay.step.index = index;
    replay.step.page = REFERENCE_PAGE(replay.references[index]);
    replay.step.write = REFERENCE_WRITE(replay.references[index]);
    step_write_event(&replay.step, replay.space->policy, page_number);
    replay.step = hit;
}
