/*
 * Every policy under a seeded storm of all that whole programs bring and a replay does not: held
 * pages, pages freed or passed to another instance, victims that stay, evictions that were not
 * asked for, changing shares and slow writes. Each page is a heap block of its own, so that
 * AddressSanitizer catches a policy that remembers a freed one.
 */
#include "tests/unit/mock_mechanism.h"

#include "mm/setup/catalog.h"

#define EVENTS    2500
#define MAX_PAGES 200

static struct storm {
    const struct policy_type *type;
    struct policy *instances[MOCK_OWNERS];
    struct page *pages[MAX_PAGES];
    uint32_t instance_count, page_count, victims;
    struct random random;
    char reason[POLICY_REASON_SIZE];
} storm;

static uint32_t below(uint32_t bound)
{
    return random_below(&storm.random, bound);
}

static bool is_resident(struct page *page)
{
    return page->policy.frame != NO_FRAME;
}

/* The note starts as rubbish: the instance must clear it. */
static struct page *new_page(void)
{
    struct page *page = calloc(1, sizeof *page);

    memset(&page->policy, 0xA5, sizeof page->policy);
    instance_init_page(&page->policy);
    return page;
}

static bool is_type(const char *name)
{
    return strcmp(storm.type->name, name) == 0;
}

/* For the policies whose rule is one comparison, held pages or not. */
static bool is_better_victim(struct page *page, struct page *victim)
{
    if (is_type("fifo"))
        return page->loaded_at < victim->loaded_at;
    if (is_type("lru") || is_type("lru-counter"))
        return page->used_at < victim->used_at;
    if (is_type("mru"))
        return page->used_at > victim->used_at;
    if (is_type("opt") && page->next_use == victim->next_use)
        return page->loaded_at < victim->loaded_at;
    return is_type("opt") && page->next_use > victim->next_use;
}

/* NULL if the instance has nothing to give, or must wait. */
static struct page *choose(struct policy *policy, struct page *incoming)
{
    if (!instance_has_evictable(policy))
        return NULL;
    policy->reason = below(2) ? storm.reason : NULL;

    struct page *victim = page_of(instance_victim(policy, incoming ? &incoming->policy : NULL));
    if (!victim) {
        assert_true(policy->writes > 0);
        return NULL;
    }
    assert_ptr_equal(victim->policy.policy, policy);
    assert_true(page_evictable(&victim->policy));
    for_each_resident(page, policy)
        assert_false(page_evictable(page) && is_better_victim(page_of(page), victim));
    if (policy->reason)
        assert_in_range(strlen(policy->reason), 1, POLICY_REASON_SIZE - 2);
    storm.victims++;
    return victim;
}

static uint32_t free_frame(void)
{
    uint32_t start = below(mock.settings.frames);

    for (uint32_t i = 0; i < mock.settings.frames; i++)
        if (!mock.frames[(start + i) % mock.settings.frames])
            return (start + i) % mock.settings.frames;
    return NO_FRAME;
}

static void touch(struct page *page)
{
    page->next_use = below(4) ? below(1000) : NEVER;
    if (is_resident(page)) {
        mock_hit(page);
    } else {
        page->owner = below(8) ? page->owner : below(storm.instance_count);

        struct policy *own = storm.instances[page->owner];
        struct policy *giver = below(4) ? own : storm.instances[below(storm.instance_count)];
        struct page *victim =
            free_frame() == NO_FRAME ? choose(giver, giver == own ? page : NULL) : NULL;
        if (victim && below(16))
            instance_evicted(&victim->policy);
        if (free_frame() == NO_FRAME || !below(16))
            return;
        page->dirty = page->held = false;
        mock_load(own, page, free_frame());
    }
    page->dirty |= !below(3);
    mock.owner_time[page->owner] += below(3);
}

static void replace(struct page **page)
{
    mock_finish_write(*page);
    instance_forget(&(*page)->policy);
    free(*page);
    *page = new_page();
}

static void pass_on(struct page *page)
{
    uint32_t frame = page->policy.frame;

    mock_finish_write(page);
    instance_forget(&page->policy);
    page->owner = below(storm.instance_count);
    mock_load(storm.instances[page->owner], page, frame);
}

static void restart_instance(uint32_t owner)
{
    for_each_resident(page, storm.instances[owner])
        mock_finish_write(page_of(page));
    instance_destroy(storm.instances[owner]);
    storm.instances[owner] = mock_instance(storm.type);
}

static void one_event(void)
{
    /* The lower numbers are the busier pages, so that there are hits as well as faults. */
    struct page **slot = &storm.pages[below(1 + below(storm.page_count))], *page = *slot;
    uint32_t owner = below(storm.instance_count), dice = below(1000);
    struct policy *policy = storm.instances[owner];

    if (dice < 700) {
        touch(page);
    } else if (dice < 780) {
        page->held = !below(3);
    } else if (dice < 830) {
        instance_tick(policy);
    } else if (dice < 880) {
        mock_finish_write(page);
    } else if (dice < 910) {
        replace(slot);
    } else if (dice < 930) {
        if (is_resident(page) && page_evictable(&page->policy))
            instance_evicted(&page->policy);
    } else if (dice < 950) {
        if ((page = choose(policy, NULL)))
            instance_evicted(&page->policy);
    } else if (dice < 965) {
        if (is_resident(page))
            pass_on(page);
    } else if (dice < 980) {
        policy->capacity = below(mock.settings.frames + 1);
    } else if (dice < 990) {
        for_each_resident(resident, policy)
            page_of(resident)->referenced = true;
    } else if (dice < 999) {
        mock.disk = below(3);
    } else {
        restart_instance(owner);
    }
}

static void audit(struct policy *policy)
{
    const char *broken = instance_check(policy);
    uint32_t remembered = 0;

    if (broken)
        fail_msg("%s broke the rule that %s", storm.type->name, broken);
    list_for_each(page, &policy->absent, struct policy_page, known)
        remembered += page->queue != NULL;
    assert_in_range(remembered, 0, 3 * mock.settings.frames);
}

/* The buffer is too short for most descriptions, which must be cut and still end in a NUL. */
static void describe(struct policy *policy)
{
    const struct policy_type *type = policy->type;
    char text[3];

    if (type->hand && type->hand(policy) != NO_FRAME)
        assert_in_range(type->hand(policy), 0, mock.settings.frames - 1);
    if (type->describe) {
        type->describe(policy, text, sizeof text);
        assert_in_range(strlen(text), 1, 2);
    }
    if (type->describe_page) {
        for_each_resident(page, policy) {
            type->describe_page(policy, page, text, sizeof text);
            assert_in_range(strlen(text), 1, 2);
        }
    }
}

static void blow(const struct policy_type *type, uint32_t frames, uint32_t seed)
{
    static const char *const variants[] = {
        "tau=3 max_writes=1 hand=stays sweep=stepwise age_bits=32",
        "tau=0 load_ref=0 tie=lru keep_counts=1 decay=2",
        "tau=20 track=on keep_counts=1 age_on=replacement",
        "tau=1000000",
    };

    mock_begin(frames, variants[seed % COUNT_OF(variants)]);
    storm = (struct storm){
        .type = type, .instance_count = 1 + seed % MOCK_OWNERS, .page_count = 5 * frames + 3};
    random_seed(&storm.random, seed * 1000 + frames);
    for (uint32_t i = 0; i < storm.instance_count; i++)
        storm.instances[i] = mock_instance(type);
    for (uint32_t i = 0; i < storm.page_count; i++)
        storm.pages[i] = new_page();

    for (unsigned event = 0; event < EVENTS; event++) {
        mock.question_limit = mock.questions + 20 * frames * frames + 100;
        one_event();
        audit(storm.instances[event % storm.instance_count]);
        if (event % 16 == 0)
            describe(storm.instances[below(storm.instance_count)]);
    }
    assert_true(storm.victims > EVENTS / 50);

    for (uint32_t i = 0; i < storm.instance_count; i++)
        instance_destroy(storm.instances[i]);
    for (uint32_t i = 0; i < storm.page_count; i++) {
        assert_null(storm.pages[i]->policy.policy);
        free(storm.pages[i]);
    }
    mock_end();
}

static void weathers_the_storm(void **type)
{
    static const uint32_t sizes[] = {1, 2, 3, 8, 33};

    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        for (uint32_t seed = 0; seed < 6; seed++)
            blow(*type, sizes[i], seed);
}

int main(void)
{
    struct CMUnitTest tests[policy_type_count()];

    for (unsigned i = 0; i < policy_type_count(); i++)
        tests[i] = (struct CMUnitTest){.name = policy_type_at(i)->name,
                                       .test_func = weathers_the_storm,
                                       .initial_state = (void *)policy_type_at(i)};
    return cmocka_run_group_tests_name("policy storm", tests, NULL, NULL);
}
