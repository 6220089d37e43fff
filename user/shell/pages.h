/* The commands that list frames and slots. `words` are those after the name. */
#pragma once

#include "user/shell/system.h"

/* The frames on which a hand rests: one, or with local replacement one for each process. */
struct hands {
    uint32_t frames[128];
    unsigned count;
};

void hands_find(struct hands *hands);
bool hands_within(const struct hands *hands, uint32_t first, uint32_t end);

const char *region_kind_name(enum region_kind kind);

void command_frames(char **words);
void command_swap(char **words);
