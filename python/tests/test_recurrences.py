"""Series in the basis of a recurrence, tridiagonal matrices and Gauss rules."""

from fractions import Fraction

import flint
import hcroots as hc
import mpmath
import numpy as np
import pytest
from numpy import polynomial as npp


@pytest.mark.parametrize("n", [1, 64, 101])
def test_the_legendre_rule_agrees_with_arb_at_200_bits(n):
    def ball(center, radius):
        sign, mantissa, exponent, _ = center._mpf_
        return flint.arb((-int(mantissa) if sign else int(mantissa), exponent), float(radius) * (1 + 2**-50))

    rule = hc.gauss("legendre", n, bits=200)
    before, flint.ctx.prec = flint.ctx.prec, 400
    for k, (node, weight, node_error, weight_error) in enumerate(zip(*rule, strict=True)):
        true_node, true_weight = flint.arb.legendre_p_root(n, n - 1 - k, weight=True)
        assert ball(node, node_error).contains(true_node) and ball(weight, weight_error).contains(true_weight)
        assert node_error <= abs(node) / 2**200 and weight_error <= weight / 2**200
    flint.ctx.prec = before


@pytest.mark.parametrize(
    ("name", "peer"),
    [
        ("chebyshev", npp.chebyshev.chebgauss),
        ("legendre", npp.legendre.leggauss),
        ("laguerre", npp.laguerre.laggauss),
        ("hermite", npp.hermite.hermgauss),
        ("hermite_e", npp.hermite_e.hermegauss),
    ],
)
def test_rules_are_scaled_as_in_numpy(name, peer):
    nodes, weights = peer(12)
    rule, order = hc.gauss(name, 12), np.argsort(nodes)
    assert np.allclose(rule[:2], [nodes[order], weights[order]], rtol=1e-11, atol=0)


def test_jacobi_series_are_scaled_as_in_the_textbook():
    f = hc.series([1, 0, 0, 0, 0, 2], "jacobi", alpha=Fraction(1, 3), beta=-0.5)
    value, error = hc.evaluate(f, 0.25)
    with mpmath.workprec(200):
        assert abs(1 + 2 * mpmath.jacobi(5, mpmath.mpf(1) / 3, -0.5, 0.25) - value) <= error
    assert np.array_equal(
        hc.roots(f), hc.roots(hc.parse("1 0 0 0 0 2", basis="jacobi", alpha="1/3", beta=-0.5))
    )


@pytest.mark.parametrize("number", [float, Fraction])
def test_a_listed_recurrence_is_its_family(number):
    k = np.arange(9)
    basis = hc.recurrence([number(1)] * 9, 0 * k, k)
    assert np.array_equal(hc.roots(hc.series(k, basis)), hc.roots(npp.HermiteE(k)))
    assert np.array_equal(hc.gauss(basis, 9, total_weight=2), hc.gauss("hermite_e", 9, total_weight=2))


def test_eigenvalues_agree_with_lapack():
    rng = np.random.default_rng(2)
    diagonal, lower, upper = (rng.standard_normal(n) + 1j * rng.standard_normal(n) for n in (30, 29, 29))
    for lists in (diagonal, lower, upper), (diagonal, lower), (diagonal.real, lower, lower.conj()):
        expected = np.linalg.eigvals(np.diag(lists[0]) + np.diag(lists[1], -1) + np.diag(lists[-1], 1))
        assert abs(hc.roots(hc.tridiagonal(*lists))[:, None] - expected).min(axis=0).max() < 1e-10
    assert np.allclose(hc.roots(hc.tridiagonal([0, 0], [Fraction(1, 3)], [12])), [-2, 2])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hc.tridiagonal([1, 2], [1], []), "needs upper to have length 1"),
        (lambda: hc.tridiagonal([1, np.nan], [1]), r"diagonal\[1\]"),
        (lambda: hc.recurrence([1], [1], []), "differ in length"),
        (lambda: hc.gauss("laguerre", 3, alpha=-1), "above -1"),
        (lambda: hc.gauss("hermite", 1000), "too small for a double"),
        (lambda: hc.gauss("legendre", 3, box=(0, 1)), "no region"),
        (lambda: hc.with_errors(hc.tridiagonal([1], []), absolute=1), "tridiagonal matrix"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
