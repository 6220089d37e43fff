/* qsort and bsearch. */
#include <stdlib.h>

typedef int comparison(const void *, const void *);

static void exchange(char *left, char *right, size_t size)
{
    while (size--) {
        char byte = *left;
        *left++ = *right;
        *right++ = byte;
    }
}

/* Moves the middle item to its final place, with none greater before it and none less after. */
static size_t partition(char *items, size_t count, size_t size, comparison *compare)
{
    size_t low = 1, high = count - 1;

    exchange(items, items + count / 2 * size, size);
    for (;; low++, high--) {
        while (low <= high && compare(items + low * size, items) < 0)
            low++;
        while (low <= high && compare(items + high * size, items) > 0)
            high--;
        if (low >= high)
            break;
        exchange(items + low * size, items + high * size, size);
    }
    exchange(items, items + high * size, size);
    return high;
}

/* Quicksort. It recurses only into the smaller part, so the stack stays shallow. */
void qsort(void *items, size_t count, size_t size, comparison *compare)
{
    while (count > 1) {
        size_t before = partition(items, count, size, compare), after = count - before - 1;
        char *rest = (char *)items + (before + 1) * size;
        if (before < after) {
            qsort(items, before, size, compare);
            items = rest;
            count = after;
        } else {
            qsort(rest, after, size, compare);
            count = before;
        }
    }
}

void *bsearch(const void *key, const void *items, size_t count, size_t size, comparison *compare)
{
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        char *item = (char *)items + middle * size;
        int order = compare(key, item);
        if (order == 0)
            return item;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}
