/* Gathers the scene (lib/scene.h), and writes it after the references. */
#pragma once

#include "lib/scene.h"
#include "tools/reader/layout.h"

/* As the user typed them, or NULL. `state` is the name of a file. */
struct scene_options {
    const char *initial, *state, *hand, *now, *shares, *frames;
};

/* Adds the page that was loaded next, which must also be the next to get a number. */
struct scene_resident *scene_add_resident(uint32_t page, uint64_t line);

/* What has been gathered. */
extern struct scene_summary scene_summary;
extern struct scene_resident scene_residents[];

/* Reads --initial or --state, if either was given. It comes before the references. */
void scene_read_start(const struct scene_options *options, struct layout *layout);

/* Reads the format `rbits`, and returns how many words there were. */
uint32_t scene_read_rbits(void);

/* Stands in for the references where there are none: which page would a new one replace? */
void scene_ask_question(void);

/* `frames` is what the file said, or 0. */
void scene_write(const struct scene_options *options, uint32_t frames);
