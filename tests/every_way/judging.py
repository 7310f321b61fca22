"""Members of a family, built from what the user wrote with no help from hcroots, and the claims against them."""

from dataclasses import dataclass
from functools import cache, reduce
from random import Random

import mpmath
from writing import RECURRENCES, WINDOWS, family

mp = mpmath.mp.clone()
mp.prec = 300
# What the roots and values below may be off by.
NOISE = mp.mpf(2) ** -200


@dataclass
class Answer:
    """Each disk is a centre, a radius and a count."""

    is_complete: bool
    disks: list


def rational(x):
    return mp.mpf(x.numerator) / x.denominator


def expanded(f, coefficients):
    """The coefficients of the powers of `x`, highest first, with no leading zero."""
    (left, right), (low, high) = WINDOWS[f.basis], f.domain
    scale = mp.mpf(right - left) / (high - low)
    offset, length = left - scale * low, len(coefficients)
    before, basis, total = [0] * length, [1] + [0] * (length - 1), [0] * length
    for k, coefficient in enumerate(coefficients):
        total = [t + coefficient * p for t, p in zip(total, basis, strict=True)]
        a, b, c = map(rational, RECURRENCES[f.basis](k))
        terms = zip([0, *basis[:-1]], basis, before, strict=True)
        before, basis = basis, [a * scale * lower + (a * offset + b) * p - c * q for lower, p, q in terms]
    while not total[-1]:
        total.pop()
    return total[::-1]


@cache
def members(seed):
    """Some corners of the family, each expanded and with its roots: every error is at its bound."""
    f, rng = family(seed), Random(seed)
    each = f.each or [0] * len(f.coefficients)
    bars = [
        abs(mp.mpc(c)) * f.relative + f.absolute + own for c, own in zip(f.coefficients, each, strict=True)
    ]
    turns = [1, -1] if f.is_real else [1, -1, 1j, -1j]
    patterns = [[sign * step**k for k in range(len(bars))] for sign in (1, -1) for step in (1, -1)]
    patterns += [[rng.choice(turns) for _ in bars] for _ in range(3)]
    corners = [
        expanded(
            f, [mp.mpc(c) + bar * turn for c, bar, turn in zip(f.coefficients, bars, pattern, strict=True)]
        )
        for pattern in (patterns if any(bars) else patterns[:1])
    ]
    return [(p, mp.polyroots(p, maxsteps=2000, extraprec=600) if len(p) > 1 else []) for p in corners]


def assert_holds(seed, answer, way):
    for _, roots in members(seed):
        for center, radius, count in answer.disks:
            assert sum(abs(z - center) <= radius + NOISE for z in roots) == count, (seed, way)
        assert not answer.is_complete or sum(count for *_, count in answer.disks) == len(roots), (seed, way)


def assert_value_holds(seed, point, value, error, way):
    for p, _ in members(seed):
        assert abs(reduce(lambda total, c: total * point + c, p) - value) <= error + NOISE, (seed, way)


def assert_alike(seed, answer, reference, way):
    """It is the same family however it is written, so no way may give up or be much wider."""
    assert answer.is_complete == reference.is_complete and len(answer.disks) == len(reference.disks), (
        seed,
        way,
    )
    for (center, radius, _), (_, expected, _) in zip(answer.disks, reference.disks, strict=True):
        assert radius <= 2 * expected + 1e-12 * abs(center), (seed, way)
