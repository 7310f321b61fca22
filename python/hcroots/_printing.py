"""mpmath numbers that print with the digits that were asked for, whatever mpmath's own precision is.

Only their printing differs. Arithmetic on them gives ordinary mpmath numbers, at mpmath's precision.
"""

import math
from decimal import Decimal
from typing import Any

import mpmath


def digits_of(bits: int) -> int:
    return int(bits * math.log10(2))


class Real(mpmath.mpf):  # type: ignore[misc]
    # An instance that mpmath makes by itself has no bits of its own.
    bits = 0

    def __str__(self) -> str:
        return str(mpmath.libmp.to_str(self._mpf_, digits_of(self.bits) or mpmath.mp.dps))

    def __repr__(self) -> str:
        return f"mpf('{self}')"

    def __format__(self, specification: str) -> str:
        # Before version 1.4, mpmath has no formats of its own.
        if specification and mpmath.mpf.__format__ is object.__format__:
            return format(Decimal(str(self)), specification)
        return str(super().__format__(specification)) if specification else str(self)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return real_number, (tuple(map(int, self._mpf_)), self.bits)


class Complex(mpmath.mpc):  # type: ignore[misc]
    bits = 0

    @property
    def real(self) -> Real:
        return real_number(self._mpc_[0], self.bits)

    @property
    def imag(self) -> Real:
        return real_number(self._mpc_[1], self.bits)

    def __str__(self) -> str:
        return f"({self.real} + {self.imag}j)".replace("+ -", "- ")

    def __repr__(self) -> str:
        return f"mpc(real='{self.real}', imag='{self.imag}')"

    def __format__(self, specification: str) -> str:
        return str(super().__format__(specification)) if specification else str(self)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return complex_number, (tuple(tuple(map(int, part)) for part in self._mpc_), self.bits)


def in_mpmath(raw: tuple[int, ...]) -> tuple[Any, ...]:
    """A sign, a mantissa, an exponent and a length, with the mantissa in mpmath's type for integers."""
    return raw[0], mpmath.libmp.MPZ(raw[1]), *raw[2:]


# Pickles name these two functions, so they must stay where they are.
def real_number(raw: tuple[int, ...], bits: int) -> Real:
    number = object.__new__(Real)
    number._mpf_, number.bits = in_mpmath(raw), bits
    return number


def complex_number(raw: tuple[tuple[int, ...], ...], bits: int) -> Complex:
    number = object.__new__(Complex)
    number._mpc_, number.bits = tuple(map(in_mpmath, raw)), bits
    return number
