"""Three-term recurrences, and their Gauss rules."""

import ctypes
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _mpfr
from ._exact import Array, ends, exact, exact_parts, text, vector
from ._library import Handle, check, counted_in_lists, library, whole
from ._options import DEFAULT_BITS, Keywords, Options, none_is_default

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Recurrence:
    """A basis from `recurrence`, for `series`, `parse` and `gauss`."""

    def __init__(self, handle: Handle) -> None:
        self.handle = handle

    def __repr__(self) -> str:
        return "<hcroots.Recurrence>"


class Rule(NamedTuple):
    """The nodes of a Gauss rule in ascending order, their weights, and proved bounds on the errors of both."""

    nodes: Array
    weights: Array
    node_errors: Array
    weight_errors: Array


def recurrence(a: Any, b: Any, c: Any) -> Recurrence:
    """The polynomials `P[0] = 1` and `P[k + 1] = (a[k] x + b[k]) P[k] - c[k] P[k - 1]`. `c[0]` is not used."""
    lists = [vector(a), vector(b), vector(c)]
    steps, handle = len(lists[0]), Handle("recurrence")
    if any(len(own) != steps for own in lists):
        raise ValueError(f"the lists of a recurrence differ in length: {[len(own) for own in lists]}")
    if any(own.dtype == object for own in lists):
        with counted_in_lists(a=steps, b=steps, c=steps):
            re, im = exact_parts((number for own in lists for number in own), "number")
            return Recurrence(handle.fill(library.hcroots_recurrence_from_strings, re, im, steps, None))
    packed = [np.ascontiguousarray(own, complex).ctypes for own in lists]
    return Recurrence(handle.fill(library.hcroots_recurrence_from_complex, *packed, steps))


def optional(number: Any) -> bytes | None:
    return None if number is None else exact(number)


def of_basis(basis: str | Recurrence, alpha: Any, beta: Any) -> Handle:
    if isinstance(basis, str):
        return Handle("recurrence").fill(
            library.hcroots_recurrence_named, text(basis), optional(alpha), optional(beta)
        )
    if not isinstance(basis, Recurrence):
        raise TypeError(f"a basis is a name or what `recurrence` returns, not {basis!r}")
    if alpha is not None or beta is not None:
        raise ValueError("only a named basis has the parameters alpha and beta")
    return basis.handle


@none_is_default
def gauss(
    basis: str | Recurrence,
    n: int,
    *,
    alpha: Any = None,
    beta: Any = None,
    total_weight: Any = None,
    interval: tuple[Any, Any] | None = None,
    **keywords: "Unpack[Keywords]",
) -> Rule:
    """The Gauss rule with `n` nodes for a basis of `series`. Each node and weight has `bits`, relative to its own size.

    `total_weight` is the integral of the weight function, which only a `recurrence` needs. `interval` moves the rule
    as it moves a series. Above 53 bits the arrays hold mpmath numbers.
    """
    low, high = (None, None) if interval is None else ends(interval)
    handle, n = Handle("rule"), whole(n, "n")
    arguments = of_basis(basis, alpha, beta), n, optional(total_weight), low, high
    options = Options(keywords)
    options.call(library.hcroots_gauss, *arguments, options, ctypes.byref(handle._as_parameter_))
    bits = keywords.get("bits", DEFAULT_BITS)
    rule = Rule(*(np.empty(n, object if bits > 53 else float) for _ in Rule._fields))
    if bits <= 53:
        check(library.hcroots_rule_copy(handle, *(column.ctypes for column in rule), n))
        return rule
    numbers = [_mpfr.Numbers(1, own) for own in (bits + 8, bits + 8, 53, 53)]
    for k in range(n):
        check(library.hcroots_rule_get_mpfr(handle, k, *numbers))
        rule.nodes[k], rule.weights[k] = (_mpfr.result(bits, number) for number in numbers[:2])
        rule.node_errors[k], rule.weight_errors[k] = map(_mpfr.read, numbers[2:])
    return rule
