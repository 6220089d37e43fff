/* A live picture of the frames, the disk and the CPU. */
#pragma once

void command_top(char **words);
