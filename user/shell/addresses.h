/* The commands that show one address space. `words` are those after the name. */
#pragma once

void command_pmap(char **words);
void command_translate(char **words);
