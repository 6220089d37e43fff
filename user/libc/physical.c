#include <pagelab.h>
#include <unistd.h>

long pagelab_physical(const void *address)
{
    return syscall(SYS_PHYSICAL, address);
}
