/*
 * The lists that lirs and clock-pro share. Both judge a page by its reuse distance: how much else
 * was used between its last two uses. Pages with a short one are hot and keep most of the frames.
 * The others are cold and take turns in the few frames left.
 *
 *     recent:   H  c  H  (c)  H  H  (c)  c  H     hot pages and cold pages on test, oldest first
 *     cold:     c  c  c                           resident cold pages, the next victim first
 *     history:  (c) (c)                           absent pages that are still on test
 *
 * A cold page is on test for as long as it is more recent than the oldest hot page. If it is used
 * again in that time, its reuse distance has beaten that page's, and the two change places.
 */
#pragma once

#include "mm/policy/policy.h"

struct reuse {
    struct list recent;
    struct queue hot, cold, history; /* a page is in one of these as well as in `recent` */
};

/* A page's place in `recent`, kept in its note: all zeros while it has none. */
static inline struct list *reuse_node(struct policy_page *page)
{
    return PAGE_NOTE(page, struct list);
}

static inline bool reuse_is_recent(struct policy_page *page)
{
    return reuse_node(page)->next != NULL;
}

static inline struct policy_page *reuse_oldest(struct reuse *reuse)
{
    return list_first(&reuse->recent, struct policy_page, note);
}

/* Takes the page out of `recent`. Nothing is then remembered of an absent page. */
static inline void reuse_drop(struct reuse *reuse, struct policy_page *page)
{
    if (reuse_is_recent(page))
        list_remove(reuse_node(page));
    *reuse_node(page) = (struct list){0};
    if (page->queue == &reuse->history)
        queue_remove(page);
}

/* Makes a resident page the most recent, and the last of `queue`, which is hot or cold. */
static inline void reuse_renew(struct reuse *reuse, struct policy_page *page, struct queue *queue)
{
    reuse_drop(reuse, page);
    list_append(&reuse->recent, reuse_node(page));
    queue_append(queue, page);
}

static inline bool reuse_init(struct policy *policy)
{
    struct reuse *reuse = policy->state;

    list_init(&reuse->recent);
    queue_init(&reuse->hot);
    queue_init(&reuse->cold);
    queue_init(&reuse->history);
    return true;
}

static inline void reuse_evicted(struct policy *policy, struct policy_page *page)
{
    struct reuse *reuse = policy->state;

    if (reuse_is_recent(page))
        queue_append(&reuse->history, page);
    else
        queue_remove(page);
}

static inline void reuse_freed(struct policy *policy, struct policy_page *page)
{
    reuse_drop(policy->state, page);
}

static inline const char *reuse_check(struct policy *policy)
{
    struct reuse *reuse = policy->state;
    uint32_t on_test = 0;

    if (!queue_valid(&reuse->history, false))
        return "the history holds only absent pages";
    for_each_queued(page, &reuse->cold)
        on_test += reuse_is_recent(page);
    if (list_length(&reuse->recent) != reuse->hot.length + reuse->history.length + on_test)
        return "the recent pages are the hot ones and the cold ones on test";
    return queue_check_resident(policy, &reuse->hot, &reuse->cold);
}
