/* Calls that the kernel lacks. A program that makes one builds, with a warning, and gets ENOSYS. */
#include <errno.h>
#include <unistd.h>

int pipe(int fds[2])
{
    fds[0] = fds[1] = -1;
    errno = ENOSYS;
    return -1;
}
