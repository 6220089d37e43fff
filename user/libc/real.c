/*
 * A double is m * 2^e for whole m and e, and 2^-e = 5^e / 10^e. So multiplying the digits of m by
 * twos or by fives gives all of its decimal digits exactly, and rounding them is easy.
 */
#include "user/libc/real.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define FRACTION_BITS 52
#define EXPONENT_MASK 0x7ff
#define EXPONENT_BIAS 1023
#define MAX_DIGITS    770 /* of 2^53 * 5^1074 */
#define MAX_PRECISION 80  /* with 309 digits before the point, this fits FORMAT_REAL_MAX */

struct decimal {
    uint8_t digits[MAX_DIGITS]; /* the least significant first */
    int count;
    int scale; /* digits[0] counts 10^scale */
};

static int digit_at(const struct decimal *number, int power)
{
    int index = power - number->scale;

    return index >= 0 && index < number->count ? number->digits[index] : 0;
}

static int leading_power(const struct decimal *number)
{
    return number->count ? number->scale + number->count - 1 : 0;
}

static void multiply_add(struct decimal *number, uint32_t factor, uint32_t carry)
{
    for (int i = 0; i < number->count || carry; i++) {
        if (i == number->count)
            number->digits[number->count++] = 0;
        carry += number->digits[i] * factor;
        number->digits[i] = carry % 10;
        carry /= 10;
    }
}

static void expand(struct decimal *number, uint64_t mantissa, int exponent)
{
    number->count = 0;
    number->scale = MIN(exponent, 0);
    for (; mantissa; mantissa /= 10)
        number->digits[number->count++] = mantissa % 10;
    for (int left = exponent < 0 ? -exponent : exponent; left > 0;) {
        uint32_t factor = 1;
        for (; left > 0 && factor < UINT32_MAX / 50; left--)
            factor *= exponent < 0 ? 5 : 2;
        multiply_add(number, factor, 0);
    }
}

/* Drops the digits below 10^power. A tie goes to the even neighbour. */
static void round_at(struct decimal *number, int power)
{
    if (power <= number->scale)
        return;
    int dropped = MIN(power - number->scale, number->count);
    int first = digit_at(number, power - 1);
    bool up = first > 5 || (first == 5 && digit_at(number, power) % 2);

    for (int lower = number->scale; first == 5 && lower < power - 1; lower++)
        up |= digit_at(number, lower) != 0;
    number->count -= dropped;
    number->scale = power;
    memmove(number->digits, number->digits + dropped, (size_t)number->count);
    multiply_add(number, 1, up);
}

/* Writes number / 10^unit with `places` digits after the point. Returns the end of the text. */
static char *put_digits(char *text, const struct decimal *number, int unit, int places, bool trim)
{
    while (trim && places > 0 && digit_at(number, unit - places) == 0)
        places--;
    for (int power = MAX(leading_power(number), unit); power >= unit - places; power--) {
        if (power == unit - 1)
            *text++ = '.';
        *text++ = (char)('0' + digit_at(number, power));
    }
    *text = '\0';
    return text;
}

static void put_decimal(char *text, struct decimal *number, char conversion, int precision)
{
    int style = tolower(conversion);
    int places = style == 'g' ? MAX(precision - 1, 0) : precision;

    round_at(number, style == 'f' ? -places : leading_power(number) - places);
    int leading = leading_power(number);
    if (style == 'f') {
        put_digits(text, number, 0, places, false);
    } else if (style == 'g' && leading >= -4 && leading <= places) {
        put_digits(text, number, 0, places - leading, true);
    } else {
        text = put_digits(text, number, leading, places, style == 'g');
        snprintf(text, sizeof "e-308", "%c%+03d", isupper(conversion) ? 'E' : 'e', leading);
    }
}

void real_to_text(char *text, char conversion, int precision, bool long_double, va_list *arguments)
{
    union {
        double value;
        uint64_t bits;
    } real = {long_double ? (double)va_arg(*arguments, long double) : va_arg(*arguments, double)};
    uint64_t mantissa = real.bits & ((1ull << FRACTION_BITS) - 1);
    int exponent = (int)(real.bits >> FRACTION_BITS) & EXPONENT_MASK;
    struct decimal number;

    if (real.bits >> 63)
        *text++ = '-';
    if (exponent == EXPONENT_MASK) {
        static const char names[2][2][4] = {{"inf", "nan"}, {"INF", "NAN"}};
        memcpy(text, names[isupper(conversion)][mantissa != 0], sizeof names[0][0]);
        return;
    }
    if (exponent)
        mantissa |= 1ull << FRACTION_BITS;
    expand(&number, mantissa, MAX(exponent, 1) - EXPONENT_BIAS - FRACTION_BITS);
    put_decimal(text, &number, conversion, precision < 0 ? 6 : MIN(precision, MAX_PRECISION));
}
