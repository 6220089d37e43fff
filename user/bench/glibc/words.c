/*
 * words [COUNT]: makes up words, counts them in a hash table, and sorts them by their counts.
 * `pagelab bench tracking` builds it on glibc, for pagelab and for the host.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUCKETS       4093
#define DEFAULT_COUNT 4000

struct word {
    struct word *next;
    unsigned count;
    char text[24];
};

static struct word *buckets[BUCKETS], **all;
static size_t distinct;

static struct word *find_or_add(const char *text)
{
    unsigned hash = 0;

    for (const char *letter = text; *letter; letter++)
        hash = hash * 31 + (unsigned char)*letter;
    for (struct word *word = buckets[hash % BUCKETS]; word; word = word->next)
        if (strcmp(word->text, text) == 0)
            return word;

    struct word *word = calloc(1, sizeof *word);
    if (!word)
        exit(EXIT_FAILURE);
    snprintf(word->text, sizeof word->text, "%s", text);
    word->next = buckets[hash % BUCKETS];
    return all[distinct++] = buckets[hash % BUCKETS] = word;
}

static int commonest_first(const void *left, const void *right)
{
    const struct word *a = *(struct word *const *)left, *b = *(struct word *const *)right;

    return a->count != b->count ? (a->count > b->count ? -1 : 1) : strcmp(a->text, b->text);
}

int main(int argc, char **argv)
{
    unsigned count = argc > 1 ? strtoul(argv[1], NULL, 10) : DEFAULT_COUNT, state = 1;
    char text[24];

    all = count ? calloc(count, sizeof(struct word *)) : NULL;
    if (!all)
        return EXIT_FAILURE;
    for (unsigned i = 0; i < count; i++) {
        state = state * 1103515245 + 12345;
        snprintf(text, sizeof text, "word%u", (state >> 8) % (1 + i));
        find_or_add(text)->count++;
    }
    qsort(all, distinct, sizeof(struct word *), commonest_first);
    printf("%zu words; the commonest is %s\n", distinct, all[0]->text);
    return 0;
}
