/* Loading a program. Nothing is read into memory: exec makes regions, and faults do the rest. */
#pragma once

#include "kernel/process/process.h"

/* The strings of argv and then of the environment, end to end. */
struct arguments {
    char *text;
    uint32_t length;
    uint32_t count, argc; /* strings in all, and how many of them are argv */
};

/* Each returns 0 or -errno. arguments_free must follow arguments_init, whatever that returns. */
int arguments_init(struct arguments *arguments);
int arguments_add(struct arguments *arguments, const char *string);
int arguments_add_from_user(struct arguments *arguments, vaddr_t list);
void arguments_free(struct arguments *arguments);

/*
 * Each returns -errno on failure, and sets `*why` to the cause in words. exec_replace gives the
 * current process a new program and returns 0. exec_spawn starts a new process, and returns its
 * pid.
 */
int exec_replace(const char *path, const struct arguments *arguments, const char **why);
int exec_spawn(struct process *parent, const char *path, const struct arguments *arguments,
               const char **why);
