"""The polynomials of SymPy and python-flint. Neither package is imported here."""

import functools
import operator
from collections.abc import Callable
from typing import Any

from ._exact import package_of
from ._formula import Term

FLINT_POLYNOMIALS = ("fmpz_poly", "fmpq_poly", "arb_poly", "acb_poly")


def is_from_flint(source: Any) -> bool:
    return package_of(source) == "flint" and type(source).__name__.endswith(("poly", "series"))


def flint_coefficients(poly: Any) -> list[Any]:
    """The constant term comes first."""
    if type(poly).__name__ not in FLINT_POLYNOMIALS:
        raise TypeError(f"{type(poly).__name__} is not one of {', '.join(FLINT_POLYNOMIALS)}")
    return list(poly.coeffs()) or [0]


def sympy_coefficients(poly: Any) -> list[Any]:
    """Those of a `Poly`, with the highest power first."""
    # SymPy takes any part that is no polynomial, such as `1/x` or `sin(x)`, for a variable.
    if len(poly.gens) != 1 or not poly.gen.is_symbol:
        raise ValueError(f"a polynomial needs one variable that is a symbol, and this has {poly.gens}")
    if poly.domain.is_FiniteField:
        raise TypeError(f"a polynomial over {poly.domain} has no complex roots")
    return list(poly.all_coeffs())


def sympy_function(expression: Any) -> Callable[[Term], Term]:
    """An expression or an equation as a function to trace. So it is not multiplied out, and its floats are not rounded."""
    if expression.is_Boolean and not getattr(expression, "is_Equality", False) and not expression.is_symbol:
        raise ValueError(f"{expression} is not a polynomial or an equation")
    if callable(expression) and hasattr(expression, "expr"):
        return sympy_function(expression.expr)
    if len(expression.free_symbols) > 1:
        names = ", ".join(sorted(map(str, expression.free_symbols)))
        raise ValueError(f"a polynomial needs one variable, and this has {names}")

    def function(x: Term) -> Term:
        @functools.cache
        def value(node: Any) -> Term:
            if node.is_Symbol:
                return x
            if not node.free_symbols:
                return x.own(node)
            if node.is_Add or node.is_Mul:
                return functools.reduce(operator.add if node.is_Add else operator.mul, map(value, node.args))
            if node.is_Pow and node.exp.is_Integer:
                return value(node.base).power(int(node.exp))
            raise ValueError(f"{node} is not a polynomial")

        if getattr(expression, "is_Equality", False):
            return value(expression.lhs) - value(expression.rhs)
        return value(expression)

    return function
