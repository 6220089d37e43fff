#include <stdio.h>

#include "lib/settings.h"
#include "tests/fuzz/fuzz.h"

/* Whatever was accepted must be accepted again as it is shown, and mean the same. */
static void assert_round_trip(const struct settings *values)
{
    struct settings again;
    char error[SETTING_ERROR_MAX], shown[SETTING_VALUE_MAX], word[SETTING_ERROR_MAX];

    settings_reset(&again);
    memcpy(again.policy, values->policy, sizeof again.policy);
    for (unsigned i = 0; i < setting_count; i++) {
        settings_format(values, &setting_table[i], shown);
        settings_format(&again, &setting_table[i], word);
        if (strcmp(shown, word) == 0)
            continue; /* parsing every default back would take nearly all the time */
        snprintf(word, sizeof word, "%s=%s", setting_table[i].name, shown);
        assert(settings_parse(&again, word, true, error));
    }
    assert(memcmp(&again, values, sizeof again) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    char error[SETTING_ERROR_MAX] = "";
    struct settings defaults, values;

    settings_reset(&defaults);
    values = defaults;
    if (settings_parse(&values, text, size % 2, error)) {
        assert(memchr(values.policy, 0, sizeof values.policy));
        assert(settings_consistent(&values, error) || error[0]);
        assert_round_trip(&values);
    } else {
        assert(error[0] && memcmp(&values, &defaults, sizeof values) == 0);
    }
    free(text);
    return 0;
}
