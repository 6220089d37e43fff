/* The commands that show and change settings. `words` are those after the name. */
#pragma once

void command_set(char **words);
void command_trace(char **words);
void command_policies(char **words);

/* Runs the program of that name, under --policy and --frames if they are given. */
void command_replay(char **words);
