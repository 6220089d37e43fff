"""Reads numbers, sizes, times and shares as books write them, exactly, and writes them back."""

from __future__ import annotations

import re
from fractions import Fraction

from pagelab.errors import UsageError

MOST_BITS = 128
SIZE_PREFIXES = "KMGTPE"
NANOSECONDS = {"s": Fraction(10**9), "ms": Fraction(10**6), "us": Fraction(1000),
               "ns": Fraction(1), "ps": Fraction(1, 1000)}

# The bounds keep a slip of the finger from becoming a number of a million digits.
DECIMAL = (r"(?:[1-9]\d{0,2}(?:,\d{3}){1,4}|\d{1,15}\.?\d{0,15}|\.\d{1,15})(?:e[-+]?\d{1,2})?"
           r"|10\^-?\d{1,2}")
WHOLE = r"0x[0-9a-f]{1,32}|0b[01]{1,128}|2\^\d{1,3}|\d{1,39}"


def _plain(text: str) -> str:
    spelled = text.strip().lower().translate(str.maketrans("µμ−", "uu-", "_"))
    return spelled.replace("**", "^")


def _whole(text: str) -> int:
    if text.startswith("2^"):
        return 1 << int(text[2:])
    return int(text, 0 if text.startswith(("0x", "0b")) else 10)


def _decimal(text: str) -> Fraction:
    return Fraction(text.replace(",", "").replace("10^", "1e"))


def number(what: str, text: str) -> int:
    """Decimal, or with 0x or 0b."""
    plain = _plain(text)
    if not re.fullmatch(WHOLE, plain):
        bare = re.fullmatch(r"([0-9a-f]{1,32})h?", plain)
        advice = (f"for hexadecimal, write 0x{bare[1]}" if bare
                  else "expected a whole number, such as 2100, 0x834 or 0b1101")
        raise UsageError(f"cannot read {what} {text!r}: {advice}")
    return _whole(plain)


def size(option: str, text: str) -> int:
    """In bytes. K is 1,024 however it is spelled."""
    match = re.fullmatch(rf"({WHOLE}) *(?:([{SIZE_PREFIXES.lower()}])i?)?(?:b|bytes?)?",
                         _plain(text))
    value = _whole(match[1]) if match else 0
    if match and match[2]:
        value <<= 10 * (SIZE_PREFIXES.index(match[2].upper()) + 1)
    if not 0 < value <= 1 << MOST_BITS:
        raise UsageError(f"cannot read {option} {text!r}: expected a number of bytes above 0, "
                         "such as 8, 4K or 2^12")
    return value


def time(option: str, text: str, may_be_zero: bool = False) -> Fraction:
    """In nanoseconds."""
    if may_be_zero and text.strip() == "0":
        return Fraction(0)
    match = re.fullmatch(rf"({DECIMAL}) *([munp]?s)(?:ec)?", _plain(text))
    if not match or not (may_be_zero or _decimal(match[1])):
        raise UsageError(f"cannot read {option} {text!r}: expected a time "
                         f"{'' if may_be_zero else 'above 0 '}with its unit, "
                         "such as 200ns, 25us or 8ms")
    return _decimal(match[1]) * NANOSECONDS[match[2]]


def share(option: str, text: str, may_pass_one: bool = False) -> Fraction:
    """Such as 80%, 0.8, 1e-6, 1/1000 or "1 in 1000"."""
    match = re.fullmatch(rf"({DECIMAL}) *(?:(%)|(?:/|in) *({DECIMAL}))?", _plain(text))
    if not match or not (divisor := _decimal("100" if match[2] else match[3] or "1")):
        raise UsageError(f"cannot read {option} {text!r}: expected a share, such as 80%, 0.8, "
                         "1e-6 or 1/1000")
    value = _decimal(match[1]) / divisor
    if value > 1 and not (match[2] or match[3]):
        raise UsageError(f"{option} {match[1]} is more than 1: for a percentage, write {match[1]}%")
    if value > 1 and not may_pass_one:
        raise UsageError(f"{option} {text.strip()} is more than 100%")
    return value


def exponent(value: int) -> int | None:
    """The n for which `value` is 2^n, if there is one."""
    return value.bit_length() - 1 if value & (value - 1) == 0 else None


def show_count(value: int) -> str:
    bits = exponent(value)
    return f"2^{bits}" if bits and bits >= 4 else f"{value:,}"


def show_size(value: int) -> str:
    """In the largest unit that divides it."""
    for power in range(len(SIZE_PREFIXES), 0, -1):
        if value and value % 1024**power == 0:
            return f"{value // 1024**power:,} {SIZE_PREFIXES[power - 1]}iB"
    return f"{value:,} byte{'s' * (value != 1)}"


def show_real(value: Fraction | float, digits: int = 10) -> str:
    return f"{float(value):,.{digits}g}"


def show_time(nanoseconds: Fraction | float, digits: int = 10) -> str:
    unit = next((unit for unit, length in NANOSECONDS.items() if nanoseconds >= length),
                "ps" if nanoseconds else "ns")
    return f"{show_real(nanoseconds / NANOSECONDS[unit], digits)} {unit.replace('u', 'µ')}"
