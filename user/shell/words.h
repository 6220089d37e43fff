/* Reading what the user typed: words, numbers, and names that may be misspelt or unfinished. */
#pragma once

#include "user/shell/system.h"

#define LINE_SIZE 2048
#define WORDS_MAX (LINE_SIZE / 2)

/*
 * Cuts `line` into words, in place, and ends `words` with NULL. Quotes keep spaces, # begins a
 * comment, and a last & sets `background`. On bad syntax it says why and returns false.
 */
bool split_line(char *line, char *words[WORDS_MAX + 1], bool *background);

/* Joins the words with spaces, as far as they fit. */
void join_words(char *text, size_t size, char **words);

/* Reads decimal, or hexadecimal after 0x. If it cannot, it says that it expected `what`. */
bool parse_number(const char *word, const char *what, uint32_t *number);
bool parse_address(const char *word, uint32_t *address); /* always hexadecimal */
bool parse_process(const char *word, struct process_info *process);

/* Copies the name with this index from some set of names. Some may be empty. False at the end. */
typedef bool name_source(uint32_t index, char name[INFO_NAME_SIZE]);

name_source file_names, policy_names, setting_names;

bool is_among(name_source *names, const char *word);

/* Says that there is no such `kind` of thing, and suggests the nearest name, or else `advice`. */
void refuse_name(const char *kind, const char *word, name_source *names, const char *advice);
