-- Macaulay2's `roots` over each of its fields. A failed assertion ends the script with an error.
near = (found, expected, tolerance) -> assert(#found == #expected and all(expected, e -> any(found, z -> abs(z - e) < tolerance)))
R = QQ[x]
near(roots((x^2 - 2) * (3*x - 1)), {sqrt 2, -sqrt 2, 1/3}, 1e-15)
near(roots(x^2 - 2, Precision => 500), {sqrt toRR(600, 2), -sqrt toRR(600, 2)}, 2.0^-498)
near(roots(product(1..30, k -> x - k)), toList(1..30), 1e-13)
near(roots((x - 1)^3), {1, 1, 1}, 1e-15)
R = RR[x]
near(roots(x^2 + 4), {2*ii, -2*ii}, 1e-15)
R = RR_500[x]
near(roots(x^2 - 3, Precision => 500), {sqrt toRR(600, 3), -sqrt toRR(600, 3)}, 2.0^-497)
R = CC[x]
near(roots((x - ii) * (x + 2)), {ii, -2}, 1e-15)
near(roots((x - ii) * (x + 2), Precision => 500), {ii, -2}, 1e-15)
print "Macaulay2 passes"
