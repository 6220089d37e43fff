/* Runs a program at another priority, which allocation=priority turns into its share of frames. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "user/workloads/common/workload.h"

#define EXIT_CANNOT_RUN 127

static const struct workload workload = {
    .name = "nice",
    .required = "N PROGRAM [ARG...]",
    .summary = "Runs PROGRAM with N, from -20 to 19, added to its niceness. Nicer is less urgent.",
};

int main(int argc, char **argv)
{
    char *end;

    if (argc > 1 && strcmp(argv[1], "--help") == 0)
        workload_parse(&workload, argv + 1);
    if (argc < 3)
        workload_refuse(&workload, "expected a number and a program");
    long increment = strtol(argv[1], &end, 10);
    if (end == argv[1] || *end || increment < -20 || increment > 19)
        workload_refuse(&workload, "N must be a number from -20 to 19, not '%s'", argv[1]);

    if (nice(increment) < 0)
        perror("nice: the priority stays as it was");
    execv(argv[2], argv + 2);
    fprintf(stderr, "nice: cannot run %s: %s\n", argv[2], strerror(errno));
    return EXIT_CANNOT_RUN;
}
