/* Stands in for the kernel under a policy, and fails the test when the policy breaks a rule. */
#pragma once

#include "mm/setup/catalog.h"
#include "tests/unit/unit.h"

struct page {
    struct policy_page policy;
    bool referenced, dirty, held, being_written;
    uint32_t owner; /* an index into mock.owner_time */
    uint32_t next_use, loaded_at, used_at;
};

#define MOCK_OWNERS 3

static struct {
    struct settings settings;
    struct policy_page **frames;
    uint32_t now, owner_time[MOCK_OWNERS];
    enum { WRITES_TAKE_TIME, WRITES_END_AT_ONCE, WRITES_NEVER_START } disk;
    unsigned long questions, question_limit; /* the limit turns an endless sweep into a failure */
    unsigned blocks, allocations, failing_allocation;
} mock;

static inline struct page *page_of(struct policy_page *page)
{
    return page ? CONTAINER_OF(page, struct page, policy) : NULL;
}

static struct page *asked_about(struct policy_page *page)
{
    assert_non_null(page);
    if (page->frame == NO_FRAME)
        fail_msg("%s asked about an absent page", page->policy->type->name);
    if (++mock.questions > mock.question_limit)
        fail_msg("%s asked more than %lu questions", page->policy->type->name, mock.question_limit);
    return page_of(page);
}

bool page_referenced(struct policy_page *page)
{
    assert_true(page->policy->type->needs & NEEDS_REFERENCED_BIT);
    return asked_about(page)->referenced;
}

bool page_dirty(struct policy_page *page)
{
    assert_true(page->policy->type->needs & NEEDS_DIRTY_BIT);
    return asked_about(page)->dirty;
}

bool page_evictable(struct policy_page *page)
{
    return !asked_about(page)->held && !page_of(page)->being_written;
}

uint32_t page_owner_time(struct policy_page *page)
{
    return mock.owner_time[asked_about(page)->owner];
}

uint32_t page_next_use(struct policy_page *page)
{
    assert_true(page->policy->type->needs & NEEDS_FUTURE);
    return asked_about(page)->next_use;
}

void page_clear_referenced(struct policy_page *page)
{
    asked_about(page)->referenced = false;
}

void page_start_write(struct policy_page *page)
{
    assert_true(page_dirty(page) && page_evictable(page));
    if (mock.disk == WRITES_END_AT_ONCE)
        page_of(page)->dirty = false;
    if (mock.disk == WRITES_TAKE_TIME) {
        page_of(page)->being_written = true;
        assert_in_range(++page->policy->writes, 1, mock.settings.max_writes);
    }
}

void *policy_alloc(size_t size)
{
    if (++mock.allocations == mock.failing_allocation)
        return NULL;
    mock.blocks++;
    return calloc(1, size);
}

void policy_free(void *memory)
{
    mock.blocks -= memory != NULL;
    free(memory);
}

static inline void mock_begin(uint32_t frames, const char *words)
{
    char error[SETTING_ERROR_MAX];

    memset(&mock, 0, sizeof mock);
    mock.question_limit = -1ul;
    settings_reset(&mock.settings);
    assert_true(settings_parse(&mock.settings, words, true, error));
    mock.settings.frames = frames;
    mock.frames = calloc(frames, sizeof(struct policy_page *));
}

/* Every instance must have been destroyed. */
static inline void mock_end(void)
{
    for (uint32_t frame = 0; frame < mock.settings.frames; frame++)
        assert_null(mock.frames[frame]);
    assert_int_equal(mock.blocks, 0);
    free(mock.frames);
}

static inline struct policy *mock_instance(const struct policy_type *type)
{
    struct policy *policy = instance_create(type, &mock.settings, mock.frames);

    assert_non_null(policy);
    policy->exact = policy_type_tracks(type, &mock.settings, false);
    return policy;
}

static inline void mock_load(struct policy *policy, struct page *page, uint32_t frame)
{
    page->referenced = false;
    page->loaded_at = page->used_at = ++mock.now;
    instance_loaded(policy, &page->policy, frame);
    page->referenced = !policy_type_loads_unreferenced(policy->type, &mock.settings);
}

static inline void mock_hit(struct page *page)
{
    page->used_at = ++mock.now;
    if (page->policy.policy->exact)
        instance_referenced(&page->policy);
    page->referenced = true;
}

static inline void mock_finish_write(struct page *page)
{
    if (!page->being_written)
        return;
    page->being_written = page->dirty = false;
    page->policy.policy->writes--;
}
