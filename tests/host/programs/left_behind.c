/* Reads and then writes each page of a private mapping, once, and goes round a loop that fits. */
#include <fcntl.h>
#include <sys/mman.h>

#define PAGE 4096

static volatile char loop[10 * PAGE];

int main(void)
{
    volatile char *file =
        mmap(0, 6 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE, open("shell", O_RDONLY), 0);

    for (int page = 0; page < 6; page++)
        if (file[page * PAGE] != 1)
            file[page * PAGE] = 1;
    for (int touch = 0; touch < 200; touch++)
        loop[touch % 10 * PAGE] = 1;
    return 0;
}
