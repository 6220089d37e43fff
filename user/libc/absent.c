/* Calls that the kernel lacks. A program that makes one builds, with a warning, and gets ENOSYS. */
#include <errno.h>
#include <signal.h>
#include <unistd.h>

sighandler_t signal(int number, sighandler_t handler)
{
    (void)number, (void)handler;
    errno = ENOSYS;
    return SIG_ERR;
}

int pipe(int fds[2])
{
    fds[0] = fds[1] = -1;
    errno = ENOSYS;
    return -1;
}
