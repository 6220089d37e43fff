#include "mm/instance.h"

#include "lib/string.h"

/* The linker defines these around the section that POLICY() fills. */
#ifdef __APPLE__
extern const struct policy_type *const types[] __asm__("section$start$__DATA$policies");
extern const struct policy_type *const types_end[] __asm__("section$end$__DATA$policies");
#else
extern const struct policy_type *const types[] __asm__("__start_policies");
extern const struct policy_type *const types_end[] __asm__("__stop_policies");
#endif

unsigned policy_type_count(void)
{
    return (unsigned)(types_end - types);
}

/* How many policies are listed before types[index]. Equal ranks keep the linker's order. */
static unsigned place_of(unsigned index)
{
    unsigned place = 0;

    for (unsigned i = 0; i < policy_type_count(); i++) {
        /* Subtracting 1 turns 0, which is no rank, into the highest. */
        unsigned theirs = types[i]->rank - 1, ours = types[index]->rank - 1;
        place += theirs < ours || (theirs == ours && i < index);
    }
    return place;
}

const struct policy_type *policy_type_at(unsigned index)
{
    for (unsigned i = 0; i < policy_type_count(); i++)
        if (place_of(i) == index)
            return types[i];
    return NULL;
}

const struct policy_type *policy_type_find(const char *name)
{
    for (unsigned i = 0; i < policy_type_count(); i++)
        if (strcmp(types[i]->name, name) == 0)
            return types[i];
    return NULL;
}

bool policy_type_obeys(const struct policy_type *type, const char *setting)
{
    size_t length = strlen(setting);

    for (const char *word = type->conventions; word; word = strchr(word, ' ')) {
        word += *word == ' ';
        if (strncmp(word, setting, length) == 0 && (word[length] == ' ' || !word[length]))
            return true;
    }
    return false;
}

bool policy_type_tracks(const struct policy_type *type, const struct settings *values, bool replay)
{
    unsigned needs = NEEDS_EVERY_REFERENCE | NEEDS_FUTURE | (replay ? NEEDS_HITS_IN_REPLAY : 0);

    return values->track || values->record || (type->needs & needs);
}

bool policy_type_loads_unreferenced(const struct policy_type *type, const struct settings *values)
{
    return !values->load_ref || (type->needs & NEEDS_LOAD_UNREFERENCED);
}

struct policy *instance_create(const struct policy_type *type, const struct settings *values,
                               struct policy_page **frames)
{
    struct policy *policy = policy_alloc(sizeof *policy + type->state_size);

    if (!policy)
        return NULL;
    policy->type = type;
    policy->state = policy + 1;
    policy->settings = values;
    policy->frames = frames;
    policy->frame_count = policy->capacity = values->frames;
    list_init(&policy->resident);
    list_init(&policy->absent);
    random_seed(&policy->random, values->seed);
    if (type->init && !type->init(policy)) {
        policy_free(policy);
        return NULL;
    }
    return policy;
}

void instance_destroy(struct policy *policy)
{
    while (!list_empty(&policy->resident))
        instance_forget(list_first(&policy->resident, struct policy_page, known));
    while (!list_empty(&policy->absent))
        instance_forget(list_first(&policy->absent, struct policy_page, known));
    if (policy->type->destroy)
        policy->type->destroy(policy);
    policy_free(policy);
}

/* A page is known to one instance at a time, which owns its link and its note. */
static void introduce(struct policy *policy, struct policy_page *page)
{
    if (page->policy == policy)
        return;
    instance_forget(page);
    page->policy = policy;
    for (unsigned i = 0; i < COUNT_OF(page->note); i++)
        page->note[i] = 0;
    page->queue = NULL;
    list_init(&page->link);
    list_append(&policy->absent, &page->known);
}

static void vacate(struct policy *policy, struct policy_page *page)
{
    policy->frames[page->frame] = NULL;
    policy->resident_count--;
    page->frame = NO_FRAME;
}

void instance_loaded(struct policy *policy, struct policy_page *page, uint32_t frame)
{
    introduce(policy, page);
    page->frame = frame;
    policy->frames[frame] = page;
    policy->resident_count++;
    list_move_to_end(&policy->resident, &page->known);
    if (policy->type->loaded)
        policy->type->loaded(policy, page);
}

void instance_evicted(struct policy_page *page)
{
    struct policy *policy = page->policy;

    if (policy->type->evicted)
        policy->type->evicted(policy, page);
    vacate(policy, page);
    list_move_to_end(&policy->absent, &page->known);
}

void instance_forget(struct policy_page *page)
{
    struct policy *policy = page->policy;

    if (!policy)
        return;
    if (policy->type->freed)
        policy->type->freed(policy, page);
    if (page->frame != NO_FRAME)
        vacate(policy, page);
    queue_remove(page);
    list_remove(&page->known);
    page->policy = NULL;
}

void instance_tick(struct policy *policy)
{
    if (policy->type->tick)
        policy->type->tick(policy);
}

bool instance_has_evictable(struct policy *policy)
{
    for_each_resident(page, policy)
        if (page_evictable(page))
            return true;
    return false;
}

struct policy_page *instance_victim(struct policy *policy, struct policy_page *incoming)
{
    if (incoming)
        introduce(policy, incoming);
    if (policy->reason)
        policy->reason[0] = '\0';
    return policy->type->victim(policy, incoming);
}

const char *instance_check(struct policy *policy)
{
    if (list_length(&policy->resident) != policy->resident_count)
        return "an instance's count of resident pages matches its list";
    for_each_resident(page, policy)
        if (page->policy != policy || page->frame >= policy->frame_count ||
            policy->frames[page->frame] != page)
            return "a resident page is in the frame that it names";
    return policy->type->check ? policy->type->check(policy) : NULL;
}
