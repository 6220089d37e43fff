#include <pagelab.h>
#include <unistd.h>

int pager_create(uint32_t page_count)
{
    return syscall(SYS_PAGER_CREATE, page_count);
}

void *pager_map(pid_t pager)
{
    return (void *)syscall(SYS_PAGER_MAP, pager);
}

int pager_wait(struct pager_request *request)
{
    return syscall(SYS_PAGER_WAIT, request);
}

int pager_supply(uint32_t page, const void *bytes)
{
    return syscall(SYS_PAGER_SUPPLY, page, bytes);
}

int pager_reclaim(uint32_t page, void *bytes)
{
    return syscall(SYS_PAGER_RECLAIM, page, bytes);
}
