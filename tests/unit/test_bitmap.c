#include "lib/bitmap.h"
#include "lib/random.h"
#include "tests/unit/unit.h"

#define MOST_BITS 300

/* The model is one byte a bit, searched in the obvious way. */
static bool model[MOST_BITS];

static uint32_t model_take(uint32_t size, uint32_t count, uint32_t alignment)
{
    for (uint32_t first = 0; first + count <= size; first += alignment)
        if (!memchr(model + first, true, count)) {
            memset(model + first, true, count);
            return first;
        }
    return BITMAP_NONE;
}

static void random_step(struct bitmap *bitmap, struct random *random)
{
    uint32_t size = bitmap->size, index = random_below(random, size);
    uint32_t count = 1 + random_below(random, size - index);
    uint32_t alignment = 1u << random_below(random, 8), choice = random_below(random, 6);

    if (choice == 0) {
        assert_int_equal(bitmap_take(bitmap), model_take(size, 1, 1));
    } else if (choice == 1) {
        assert_int_equal(bitmap_take_run(bitmap, count, alignment),
                         model_take(size, count, alignment));
    } else if (choice == 2 && model[index]) {
        bitmap_release(bitmap, index);
        model[index] = false;
    } else {
        bitmap_mark(bitmap, index, count, choice == 3);
        memset(model + index, choice == 3, count);
    }
}

static void assert_same(const struct bitmap *bitmap)
{
    uint32_t free_bits = 0, differences = 0;

    for (uint32_t i = 0; i < bitmap->size; i++) {
        differences += bitmap_in_use(bitmap, i) != model[i];
        free_bits += !model[i];
    }
    assert_int_equal(differences, 0);
    assert_int_equal(bitmap->free, free_bits);
}

TEST(agrees_with_the_model_at_every_size)
{
    for (uint32_t size = 1; size <= MOST_BITS; size++) {
        uint32_t *words = malloc(BITMAP_WORDS(size) * sizeof *words);
        struct bitmap bitmap;
        struct random random;

        random_seed(&random, size);
        bitmap_init(&bitmap, words, size, size % 3 == 0);
        memset(model, size % 3 == 0, size);
        for (int step = 0; step < 200; step++) {
            assert_same(&bitmap);
            random_step(&bitmap, &random);
        }
        free(words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_model_at_every_size),
    };

    return cmocka_run_group_tests_name("bitmap", tests, NULL, NULL);
}
