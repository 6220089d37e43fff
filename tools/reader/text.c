#include "tools/reader/text.h"

#include <ctype.h>

struct text text_trim(struct text text)
{
    while (text.start < text.end && is_blank(*text.start))
        text.start++;
    while (text.start < text.end && is_blank(text.end[-1]))
        text.end--;
    return text;
}

bool text_is_one_of(struct text text, const char *words)
{
    while (*words) {
        const char *at = text.start;
        for (; at != text.end && ' ' < *words && tolower((uint8_t)*at) == *words; at++)
            words++;
        if (at == text.end && *words <= ' ')
            return true;
        while (*words && *words++ != ' ')
            continue;
    }
    return false;
}

bool text_is_made_of(struct text text, const char *set)
{
    for (const char *at = text.start; at < text.end; at++)
        if (!*at || !strchr(set, *at))
            return false;
    return true;
}

bool text_has_any(struct text text, const char *set)
{
    for (const char *at = text.start; at < text.end; at++)
        if (*at && strchr(set, *at))
            return true;
    return false;
}
