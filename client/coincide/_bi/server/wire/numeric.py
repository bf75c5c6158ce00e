"""PostgreSQL's binary form of decimals: digits in base 10,000."""

import struct
from decimal import Decimal

_NEGATIVE = 0x4000
_SPECIAL = {0xC000: "NaN", 0xD000: "Infinity", 0xF000: "-Infinity"}


def pack(text: str) -> bytes:
    whole, _, fraction = text.lstrip("-").partition(".")
    before = "0" * (-len(whole) % 4) + whole
    digits = before + fraction + "0" * (-len(fraction) % 4)
    groups = [int(digits[i : i + 4]) for i in range(0, len(digits), 4)]
    weight = len(before) // 4 - 1
    while groups and not groups[0]:
        groups, weight = groups[1:], weight - 1
    while groups and not groups[-1]:
        groups.pop()
    sign = _NEGATIVE if text.startswith("-") else 0
    return struct.pack(f"!hhHh{len(groups)}h", len(groups), weight if groups else 0, sign, len(fraction), *groups)


def unpack(data: bytes) -> Decimal:
    count, weight, sign, scale = struct.unpack_from("!HhHH", data)
    if sign in _SPECIAL:
        return Decimal(_SPECIAL[sign])
    digits = "".join(f"{group:04}" for group in struct.unpack(f"!{count}H", data[8:]))
    zeros = 4 * (weight + 1 - count) + scale
    digits = digits + "0" * zeros if zeros >= 0 else digits[:zeros]
    return Decimal(f"{'-' if sign == _NEGATIVE else ''}0{digits}e-{scale}")
