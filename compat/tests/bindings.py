"""Debian's python3-mpsolve, with each kind of coefficient that it offers."""

import mpsolve

CASES = [
    (mpsolve.MonomialPoly, -9, 4, 1.5),
    (mpsolve.MonomialPoly, -2.25, 1.0, 1.5),
    (mpsolve.MonomialPoly, "-1/4", "1", 0.5),
    (mpsolve.ChebyshevPoly, -7, 1, 2.0),
]

for kind, constant, leading, root in CASES:
    context = mpsolve.Context()
    poly = kind(context, 2)
    poly.set_coefficient(0, constant)
    poly.set_coefficient(2, leading)
    found = sorted(context.solve(poly), key=lambda z: z.real)
    radius = max(context.get_inclusion_radii())
    assert len(found) == 2 and radius < 1e-12
    assert abs(found[0] + root) <= radius and abs(found[1] - root) <= radius
print("python3-mpsolve passes")
