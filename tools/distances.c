/*
 * Searching the LRU stack would take time in proportion to the distance. Instead, lay the
 * references out in a row and mark each page's latest:
 *
 *     place    1  2  3  4  5  6
 *     page     7  0  1  2  0  3
 *     mark     x  .  x  x  x  x
 *
 * A page's distance is the number of marks from its own to the end (page 1 has 4), and a Fenwick
 * tree counts those. When the row is full the marks are packed to its front, which keeps the tree
 * as small as the set of pages, however long the trace.
 */
#include "tools/distances.h"

#include "lib/abi.h"

#define PLACES_MAX (2 * REPLAY_MAX_PAGES)

static uint32_t places, used, marks;
static uint32_t place_of[REPLAY_MAX_PAGES]; /* from 1; 0 before the first reference */
static uint32_t page_at[PLACES_MAX + 1];
static uint32_t tree[PLACES_MAX + 1]; /* tree[p] counts the marks in the span(p) places up to p */

static uint32_t span(uint32_t place)
{
    return place & -place;
}

static void change_marks(uint32_t place, int change)
{
    for (; place <= places; place += span(place))
        tree[place] += (uint32_t)change;
    marks += (uint32_t)change;
}

static uint32_t marks_before(uint32_t place)
{
    uint32_t count = 0;
    for (place--; place > 0; place -= span(place))
        count += tree[place];
    return count;
}

/* Frees at least half of the row, so the cost per reference is constant. */
static void pack(void)
{
    used = 0;
    for (uint32_t place = 1; place <= places; place++) {
        uint32_t page = page_at[place];
        if (place_of[page] == place) {
            place_of[page] = ++used;
            page_at[used] = page;
        }
    }
    for (uint32_t place = 1; place <= places; place++)
        tree[place] = MIN(place, used) - MIN(place - span(place), used);
}

void distances_start(uint32_t pages)
{
    places = 2 * pages;
}

uint32_t distances_reference(uint32_t page)
{
    if (used == places)
        pack();

    uint32_t distance = DISTANCE_INFINITE;
    if (place_of[page]) {
        distance = marks - marks_before(place_of[page]);
        change_marks(place_of[page], -1);
    }
    place_of[page] = ++used;
    page_at[used] = page;
    change_marks(used, +1);
    return distance;
}
