/* Short options, as POSIX has them: the first word that is not an option ends them. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

char *optarg;
int optind = 1, opterr = 1, optopt;

static int refuse(const char *program, const char *letters, const char *problem)
{
    if (opterr && *letters != ':')
        fprintf(stderr, "%s: -%c %s\n", program, optopt, problem);
    return '?';
}

int getopt(int argc, char *const argv[], const char *letters)
{
    static int position; /* of the last letter taken from argv[optind] */

    if (optind >= argc || argv[optind][0] != '-' || !argv[optind][1])
        return -1;
    if (strcmp(argv[optind], "--") == 0) {
        optind++;
        return -1;
    }
    optopt = (unsigned char)argv[optind][++position];
    char *rest = &argv[optind][position + 1];
    const char *known = optopt == ':' ? NULL : strchr(letters, optopt);
    int takes_value = known && known[1] == ':';

    if (takes_value || !*rest) {
        optind++;
        position = 0;
    }
    if (!known)
        return refuse(argv[0], letters, "is not an option");
    if (takes_value && !*rest && optind == argc)
        return *letters == ':' ? ':' : refuse(argv[0], letters, "needs a value");
    optarg = !takes_value ? NULL : *rest ? rest : argv[optind++];
    return optopt;
}
