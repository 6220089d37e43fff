#include "mm/observe/steps.h"

#include "lib/json.h"

#define NOTE_TEXT_SIZE  40
#define STATE_TEXT_SIZE 120

/* NO_PAGE and NO_FRAME are written as null. */
static void write_optional(const char *key, uint32_t value)
{
    if (value == UINT32_MAX)
        json_null(key);
    else
        json_number(key, value);
}

static void write_bits(const char *key, struct policy *policy, bool (*bit)(struct policy_page *))
{
    json_begin_array(key);
    for (uint32_t frame = 0; frame < policy->frame_count; frame++)
        json_number(NULL, policy->frames[frame] && bit(policy->frames[frame]));
    json_end_array();
}

static void write_notes(struct policy *policy)
{
    json_begin_array("notes");
    for (uint32_t frame = 0; frame < policy->frame_count; frame++) {
        struct policy_page *page = policy->frames[frame];
        char text[NOTE_TEXT_SIZE] = "";

        if (page && page->policy->type->describe_page)
            page->policy->type->describe_page(page->policy, page, text, sizeof text);
        json_string(NULL, text);
    }
    json_end_array();
}

static void write_policy_state(struct policy *policy)
{
    char text[STATE_TEXT_SIZE] = "";
    uint32_t hand = policy->type->hand ? policy->type->hand(policy) : NO_FRAME;

    /* A local instance's hand passes over the frames of others. */
    if (hand != NO_FRAME && policy->resident_count && policy->frames[hand])
        page_at_hand(policy, &hand);
    write_optional("hand", hand);
    if (policy->type->describe)
        policy->type->describe(policy, text, sizeof text);
    json_string("state", text);
}

void step_write_table(struct policy *policy, uint32_t (*number)(struct policy_page *page))
{
    write_policy_state(policy);

    json_begin_array("frames");
    for (uint32_t frame = 0; frame < policy->frame_count; frame++)
        write_optional(NULL, policy->frames[frame] ? number(policy->frames[frame]) : NO_PAGE);
    json_end_array();
    write_bits("referenced", policy, page_referenced);
    write_bits("dirty", policy, page_dirty);
    write_notes(policy);
}

void step_write_event(const struct step *step, struct policy *policy,
                      uint32_t (*number)(struct policy_page *page))
{
    json_begin_event("step");
    json_number("index", step->index);
    json_number("page", step->page);
    json_bool("write", step->write);
    json_bool("fault", step->fault);
    json_bool("cold", step->cold);
    if (step->source)
        json_string("source", step->source);
    else
        json_null("source");
    write_optional("victim", step->victim);
    json_bool("writeback", step->writeback);
    json_string("reason", step->victim != NO_PAGE && step->reason ? step->reason : "");
    step_write_table(policy, number);
    json_end_event();
}

void step_write_release(uint32_t page, bool writeback, const char *reason)
{
    json_begin_event("release");
    json_number("page", page);
    json_bool("writeback", writeback);
    json_string("reason", reason);
    json_end_event();
}

void resident_sizes_write(const struct resident_sizes *sizes)
{
    if (!sizes->count)
        return;
    json_ratio("mean_resident", sizes->sum, sizes->count);
    json_number("peak_resident", sizes->peak);
}
