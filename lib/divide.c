/* The functions that a compiler calls for 64-bit division on i386. We link no libgcc. */
#include "lib/base.h"

#ifdef __i386__
uint64_t __udivmoddi4(uint64_t dividend, uint64_t divisor, uint64_t *remainder);
uint64_t __udivdi3(uint64_t dividend, uint64_t divisor);
uint64_t __umoddi3(uint64_t dividend, uint64_t divisor);
int64_t __divmoddi4(int64_t dividend, int64_t divisor, int64_t *remainder);
int64_t __divdi3(int64_t dividend, int64_t divisor);
int64_t __moddi3(int64_t dividend, int64_t divisor);

uint64_t __udivmoddi4(uint64_t dividend, uint64_t divisor, uint64_t *remainder)
{
    uint64_t quotient = 0, rest = 0;

    if (divisor <= UINT32_MAX) {
        /* Long division with two 32-bit digits. DIV takes a 64-bit dividend in EDX:EAX. */
        uint32_t high = (uint32_t)(dividend >> 32), low = (uint32_t)dividend;
        uint32_t carry = high % (uint32_t)divisor;
        __asm__("divl %2" : "+a"(low), "+d"(carry) : "r"((uint32_t)divisor) : "cc");
        quotient = (uint64_t)(high / (uint32_t)divisor) << 32 | low;
        rest = carry;
    } else {
        for (int bit = 63; bit >= 0; bit--) {
            rest = rest << 1 | (dividend >> bit & 1);
            if (rest >= divisor) {
                rest -= divisor;
                quotient |= 1ull << bit;
            }
        }
    }
    if (remainder)
        *remainder = rest;
    return quotient;
}

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor)
{
    return __udivmoddi4(dividend, divisor, NULL);
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor)
{
    uint64_t remainder;

    __udivmoddi4(dividend, divisor, &remainder);
    return remainder;
}

static uint64_t negate_if(bool negate, uint64_t value)
{
    return negate ? -value : value;
}

int64_t __divmoddi4(int64_t dividend, int64_t divisor, int64_t *remainder)
{
    uint64_t rest;
    uint64_t quotient = __udivmoddi4(negate_if(dividend < 0, (uint64_t)dividend),
                                     negate_if(divisor < 0, (uint64_t)divisor), &rest);

    if (remainder)
        *remainder = (int64_t)negate_if(dividend < 0, rest);
    return (int64_t)negate_if((dividend < 0) != (divisor < 0), quotient);
}

int64_t __divdi3(int64_t dividend, int64_t divisor)
{
    return __divmoddi4(dividend, divisor, NULL);
}

int64_t __moddi3(int64_t dividend, int64_t divisor)
{
    int64_t remainder;

    __divmoddi4(dividend, divisor, &remainder);
    return remainder;
}
#endif
