/* What a compiler calls for __builtin_popcount and its relatives on i386. We link no libgcc. */
#include <stdint.h>

int __popcountsi2(uint32_t bits);
int __popcountdi2(uint64_t bits);
int __ctzdi2(uint64_t bits);
int __ffsdi2(uint64_t bits);

int __popcountsi2(uint32_t bits)
{
    int count = 0;

    for (; bits; bits >>= 1)
        count += (int)(bits & 1);
    return count;
}

int __popcountdi2(uint64_t bits)
{
    return __popcountsi2((uint32_t)bits) + __popcountsi2((uint32_t)(bits >> 32));
}

int __ctzdi2(uint64_t bits)
{
    return __popcountdi2(~bits & (bits - 1));
}

int __ffsdi2(uint64_t bits)
{
    return bits ? __ctzdi2(bits) + 1 : 0;
}
