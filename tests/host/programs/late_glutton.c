/* A large process that idles, and a small one that fills swap in the course of one long call. */
#include <fcntl.h>
#include <pagelab.h>
#include <string.h>
#include <unistd.h>

#define LARGE (200 * PAGE_SIZE)
#define SMALL (150 * PAGE_SIZE)

static char large[LARGE], small[SMALL];

int main(void)
{
    int fd = open("zeros", O_RDWR | O_CREAT, 0600);

    ftruncate(fd, SMALL);
    if (fork() == 0) {
        usleep(9500000);
        return read(fd, small, SMALL) != SMALL;
    }
    memset(large, 1, LARGE);
    while (*(volatile char *)large)
        usleep(10000);
    return 1;
}
