"""Shows that the tests can see an unsound bound: each error term is removed in turn, and a test must fail.

A copy of the crate is built once, with every term behind a switch.
Usage: audit.py WORK_FOLDER [NAME...], for all the terms or for those whose names contain these words.
With no arguments it only checks that each term is still in its file.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
NONE = "crate::arithmetic::Mag::ZERO"
# The name, the file under src, an expression there, and what takes its place.
TERMS = [
    ("sums round up", "arithmetic/mag.rs", "(large.mantissa + small.aligned_to(large)).next_up()", "large.mantissa + small.aligned_to(large)"),
    ("products round up", "arithmetic/mag.rs", "(self.mantissa * other.mantissa).next_up()", "self.mantissa * other.mantissa"),
    ("quotients round up", "arithmetic/mag.rs", "(self.mantissa / other.mantissa).next_up()", "self.mantissa / other.mantissa"),
    ("products round down", "arithmetic/mag.rs", "(self.mantissa * other.mantissa).next_down()", "self.mantissa * other.mantissa"),
    ("differences round down", "arithmetic/mag.rs", "(self.mantissa - other.aligned_to(self)).next_down()", "self.mantissa - other.aligned_to(self)"),
    ("a modulus from above", "arithmetic/wide.rs", "1.0 + 8.0 * U", "1.0"),
    ("a modulus from below", "arithmetic/wide.rs", "1.0 - 8.0 * U", "1.0"),
    ("double-double rounding", "arithmetic/packed_pairs.rs", "Mag::exp2(-Self::BITS)", NONE),
    ("dropped columns of limbs", "arithmetic/limbs.rs", "self.len as f64 + 2.0", "0.25"),
    ("underflow in double-double", "arithmetic/packed_pairs.rs", "Mag::pow2(-1068)", NONE),
    ("a subnormal bound", "arithmetic/mag.rs", "x.next_up().next_up()", "x"),
    ("a subnormal centre", "arithmetic/point.rs", "Mag::pow2(-1073)", NONE),
    ("the polygon's grid", "polynomial/newton_polygon.rs", "0.5 * GRID * c.mantissa.norm_sqr().log2() + 1.5", "0.5 * GRID * c.mantissa.norm_sqr().log2()"),
    ("the reach of an edge", "approximation/layout.rs", "x + EDGE_REACH", "x + 0.9"),
    ("the terms of a window", "approximation/window.rs", "7.0 * U", "0.0"),
    ("underflow in their norms", "approximation/window.rs", "len * pow2(-500)", "0.0"),
    ("rounding in their norms", "approximation/window.rs", "2.0 * (len + 16.0) * U", "0.0"),
    ("binomial weights", "approximation/double/mod.rs", "4.0 * order as f64 * U", "0.0"),
    ("folding", "approximation/double/mod.rs", "ring.terms().div_ceil(ring.count) as f64 * U", "0.0"),
    ("both passes", "approximation/double/mod.rs", "first + second", "0.0"),
    ("a direct sum", "approximation/double/direct.rs", "(26 + run + ring.terms().div_ceil(run)) as f64", "0.0"),
    ("terms below the window", "polynomial/newton_polygon.rs", "low > first", "false"),
    ("terms above the window", "polynomial/newton_polygon.rs", "high < last", "false"),
    ("higher orders", "approximation/ring.rs", "norm * tail", NONE),
    ("the FFT", "approximation/double/fft.rs", "radices(len).map(of_stage).sum::<f64>() * U", "0.0 * of_stage(len)"),
    ("rounding in a ring", "approximation/double/mod.rs", "bounds.size * rounding", NONE),
    ("truncation in a ring", "approximation/double/mod.rs", "bounds.truncation", NONE),
    ("rounding in a ring of limbs", "approximation/precise/mod.rs", "rounding.absolute * operations * ring.order as f64", NONE),
    ("rounding in a ring of double-doubles", "approximation/precise/mod.rs", "rounding.relative * depth * bounds.size", NONE),
    ("the digits that a pack leaves out", "approximation/shape.rs", "self.scale - tail.exponent() - 3", "self.scale - tail.exponent() + 60"),
    ("truncation in a precise ring", "approximation/precise/mod.rs", "bounds.truncation", NONE),
    ("Horner in a precise ring", "approximation/precise/horner.rs", "(rounding.absolute + rounding.relative * self.largest) * steps", NONE),
    ("the orders that it leaves out", "approximation/precise/horner.rs", "Mag::pow2(-zeros)", NONE),
    ("its shorter derivative", "approximation/precise/horner.rs", "of_value.error + cut.error", "of_value.error"),
    ("the coordinate of a point in doubles", "approximation/precise/horner.rs", "82.0 * U * U", "0.0"),
    ("the derivative there", "approximation/precise/horner.rs", "8.0 * U * size[lane]", "0.0"),
    ("the scaling of that derivative", "evaluation/precise_ring.rs", "12.0 * U", "0.0"),
    ("packed Horner", "evaluation/precise_horner.rs", "unit.shift(self.exponent(0))", NONE),
    ("its slope", "evaluation/precise_horner.rs", "error * (self.high as f64 + 2.0)", NONE),
    ("Horner in MPFR", "evaluation/precise_horner.rs", "16.0 * (self.terms() + 1.0)", "0.0"),
    ("the growth of a run of terms", "evaluation/precise_horner.rs", "(full.zeros(zeros.min(terms.zeros[index])) - RUN_GROWTH)", "full.zeros(zeros.min(terms.zeros[index])) + 60"),
    ("the cut powers of a block", "evaluation/block_horner.rs", "3.0 * self.len as f64", "0.0"),
    ("the ring's error in a rounded cell", "evaluation/precise_cells.rs", "built.error().shift(-top)", NONE),
    ("its higher orders", "evaluation/precise_cells.rs", "tail += last.l1_norm()", "tail += 0.0"),
    ("its rounding", "evaluation/precise_cells.rs", "3.0 * U * norm", "0.0"),
    ("a difference out of reach", "evaluation/differences.rs", "beyond.max(one.im)", "one.im"),
    ("the ring's error in Pellet's test", "proof/pellet.rs", "others + local.error", "others"),
    ("rounding in its series", "proof/pellet.rs", "4.0 * U * terms * majorant", "0.0"),
    ("the rim of its cell", "proof/pellet.rs", "reach <= 1.0", "true"),
    ("the centre of a cluster", "proof/pellet.rs", "2.0 * (UNIT_ROOT_ERROR + 6.0 * U)", "0.0"),
    ("the value's error in a cluster", "proof/pellet.rs", "enclosure.value.to_wide().above() + enclosure.error", "enclosure.value.to_wide().above() + crate::arithmetic::Mag::pow2(-99)"),
    ("the slope's error in a cluster", "proof/pellet.rs", "scaled_derivative.below().sub_down(scaled_derivative_error)", "scaled_derivative.below()"),
    ("the count of a cluster", "proof/pellet.rs", "self.count as f64", "1.0"),
    ("roots outside a cluster", "proof/pellet.rs", "Mag::ONE.sub_down(pull)", "Mag::ONE"),
    ("a point off its centre", "proof/pellet.rs", "distance(&at.point, &center).above()", NONE),
    ("the next disk of a cluster", "proof/pellet.rs", "disks[j].0", NONE),
    ("terms outside a group", "evaluation/precise_horner.rs", "errors[0] + outside", "errors[0]"),
    ("their slope", "evaluation/precise_horner.rs", "outside * f.degree() as f64", NONE),
    ("Horner's rounding in a value", "evaluation/double_kernels.rs", "radius.constant(NOISE)", "radius.constant(0.0)"),
    ("the ring's error in a value", "evaluation/double_kernels.rs", "self.error.to_f64()", "0.0"),
    ("the ring's error in a precise value", "evaluation/precise_ring.rs", "built.error() + rounding", NONE),
    ("dropped terms in a value", "evaluation/double_kernels.rs", "2.0 * window.terms.len() as f64 * Window::DROPPED", "0.0"),
    ("the coordinate and Horner in a ring", "evaluation/double_kernels.rs", "size.mul_add(zero.constant(9.0 * U), zero.constant(error))", "zero.constant(error)"),
    ("the power in a value", "evaluation/double_kernels.rs", "estimate.value.taxicab()", "zero"),
    ("the power in a precise value", "evaluation/tolerance_evaluator.rs", "value.to_wide().above().shift(6 - i64::from(precision))", NONE),
    ("the value at 0", "evaluation/tolerance_evaluator.rs", "constant.to_wide().above().shift(1 - i64::from(precision))", NONE),
    ("rounding an exact point", "evaluation/multipoint.rs", "largest * terms * terms", NONE),
    ("rounding to a mantissa", "evaluation/value.rs", "size.shift(rounding)", NONE),
    ("a ring's error in a slope", "evaluation/precise_ring.rs", "built.error() * 32.0", NONE),
    ("the pivot's share of it", "evaluation/precise_ring.rs", "error * ring.pivot as f64", NONE),
    ("adding the pivot", "evaluation/pivot.rs", "sum.to_wide().above().shift(1 - i64::from(precision))", NONE),
    ("compensated Horner", "evaluation/compensated.rs", "37.0 * (terms + 1) as f64", "0.0"),
    ("its slope", "evaluation/compensated.rs", "17.0 * (high + 1) as f64", "0.0"),
    ("its remainders", "evaluation/compensated.rs", "scaled_doubles.remainders(f)", "Vec::new()"),
    ("terms outside its window", "evaluation/compensated.rs", "f.polygon().outside((low, high), low, radii[lane], radii[lane])", NONE),
    ("Horner's rounding in a disk", "proof/rouche.rs", "1.134 * NOISE * size", "0.0"),
    ("curvature from Horner", "proof/rouche.rs", "1.134 * terms * size", "1e-9"),
    ("curvature in Rouché's test", "proof/rouche.rs", "self.curvature * (1.0 + 2e-5)", "1e-9"),
    ("the reach of a model", "proof/rouche.rs", "self.reach * (1.0 - 2e-5)", "9.0"),
    ("the centre's rounding", "proof/rouche.rs", "UNIT_ROOT_ERROR + 6.0 * U", "0.0"),
    ("the ring's error in a disk", "proof/rouche.rs", "at.value + noise + at.local.error", "at.value + noise"),
    ("the number of nodes", "proof/gerschgorin.rs", "self.rows.len() as f64", "1.0"),
    ("the error of a node's value", "proof/gerschgorin.rs", "value.above() + error", "value.above()"),
    ("known roots off their centres", "proof/gerschgorin.rs", "4.0 / 3.0", "1.0"),
    ("the clearance after a step", "proof/contraction.rs", "start + length + error", NONE),
    ("a step from off the centre", "proof/contraction.rs", "center.to_big().difference(point, 53).to_wide().above()", NONE),
    ("a step toward the axis", "proof/contraction.rs", "radius.shift(2)", "radius.shift(1)"),
    ("other roots in a Newton step", "proof/contraction.rs", "pull * length / Mag::ONE.sub_down(pull)", NONE),
    ("the error of a Newton step", "proof/contraction.rs", "step.error + size.shift(-i64::from(bits) - 8)", "size.shift(-i64::from(bits) - 8)"),
    ("Horner's rounding in a slope", "proof/rouche.rs", "8.0 * U * terms * size", "0.0"),
    ("Horner's rounding in a cell", "proof/rouche.rs", "5.0 * U * at.weight", "0.0"),
    ("curvature in a cell", "proof/rouche.rs", "0.5 * at.weight", "1e-9"),
    ("the rim of a cell", "proof/rouche.rs", "1.0 - 4.0 * U - at.t.norm_sqr().sqrt()", "1.0"),
    ("the inverted radius", "proof/rouche.rs", "radius / (1.0 - radius)", "radius"),
    ("the inverted clearance", "proof/rouche.rs", "clearance / (1.0 + clearance)", "clearance"),
    ("the clearance on the axis", "proof/realness.rs", "disk.clearance.sub_down(disk.radius)", "disk.clearance"),
    ("a root that may be real", "proof/realness.rs", "disk.center.height() <= disk.radius.shift(1)", "disk.center.height() <= disk.radius.shift(-1)"),
    ("repeated disks", "proof/count.rs", "disk.radius * radii", "disk.radius"),
    ("the ring's error in a cell", "evaluation/cells.rs", "ring_error(self.f, self.ring, &self.window, rounding).to_f64()", "0.0"),
    ("the gap between close nodes", "evaluation/differences.rs", "1.0 - 1e-11", "1.0 - 1e-15"),
    ("the blur in doubles", "evaluation/differences.rs", "blur.sum()", "0.0"),
    ("the blur of close nodes", "evaluation/differences.rs", "(self.radii[j] / distance).to_f64()", "0.0"),
    ("the value's error in a step", "proof/contraction.rs", "error + ratio * scaled_derivative_error", "ratio * scaled_derivative_error"),
    ("the slope's error in a step", "proof/contraction.rs", "ratio * scaled_derivative_error", NONE),
    ("a step in MPFR", "proof/contraction.rs", "ratio.shift(4 - i64::from(precision))", NONE),
    ("a step in doubles", "proof/contraction.rs", "11.0 * U", "0.0"),
    ("rounding a landing", "proof/contraction.rs", "Mag::pow2(quantum)", NONE),
    ("the same in extended doubles", "proof/contraction.rs", "landing.to_wide().above().shift(-Point::EXTENDED_BITS)", NONE),
    ("the noise that they drop", "proof/contraction.rs", "rounding + noise", "rounding"),
    ("the tail of those", "arithmetic/point.rs", "Mag::new(rest.re) + Mag::new(rest.im)", NONE),
    ("the slope in a box", "proof/exclusion.rs", "r * (slope + r * (bend + r * majorant[3]))", "r * r * (bend + r * majorant[3])"),
    ("the curvature in a box", "proof/exclusion.rs", "series[2].norm_sqr().sqrt()", "zero.re"),
    ("the third order in a box", "proof/exclusion.rs", "majorant[3]", "zero.re"),
    ("the ring's error in a box", "proof/exclusion.rs", "error + 1e-100", "1e-100"),
    ("rounding in a box", "proof/exclusion.rs", "5.0 * U * terms", "0.0"),
    ("the image of a box", "proof/exclusion.rs", "64.0 * U", "0.0"),
    ("rounding at a border", "proof/border.rs", "size * (12.0 * U)", NONE),
    ("the gradient at a border", "proof/border.rs", "gradient.above() + gradient_error", NONE),
    ("the curvature of a border", "proof/border.rs", "constraint.rounded[0].above() * radius", NONE),
    ("the exact gradient at a border", "proof/border.rs", "swing(constraint, gradient.above(), radius)", "swing(constraint, Mag::ZERO, radius)"),
    ("reflecting in a small circle", "proof/reflection.rs", "(constraint.rounded[0].above() * radius).shift(1)", NONE),
    ("reflecting a centre off the border", "proof/reflection.rs", "value.above()", NONE),
    ("reflecting a root off its centre", "proof/reflection.rs", "swing(constraint, gradient.above(), radius)", NONE),
    ("the corners of a cell", "proof/cover.rs", "rho * (PI / ring.count as f64).powi(2)", "0.0"),
    ("a gap between rings", "proof/cover.rs", "ring.annulus.0 <= reached", "true"),
    ("the ring's error in a count", "proof/graeffe.rs", "local.error", "0.0"),
    ("the high orders in a count", "proof/graeffe.rs", "c.l1_norm()", "0.0"),
    ("the error in Graeffe's step", "proof/graeffe.rs", "*error * (*size + *size + *error)", "*error * *error"),
    ("the orders that the step drops", "proof/graeffe.rs", "sum.taxicab()", "zero.re"),
    ("the rounding in a count", "proof/graeffe.rs", "count as f64 * U", "0.0"),
    ("a root that is counted twice", "proof/exclusion.rs", "inside.iter().all(is_apart)", "true"),
    ("a root outside the circle of a count", "proof/exclusion.rs", "root.t.norm_sqr().sqrt() + root.radius + 8.0 * U < count.radius", "true"),
    ("the terms outside a dominant one's window", "proof/dominance.rs", "polygon.outside((low, high), top, x, x)", NONE),
    ("the inner edge of its annulus", "proof/dominance.rs", "self.outweighs(top, inner)", "true"),
    ("a root on a seam", "proof/border.rs", "is_given_away(constraint, disk)", "false"),
    ("rounding to double", "arithmetic/point.rs", "radius + lost", "radius"),
    ("rounding to decimal", "proof/rounding.rs", "(1.0 + 1.5 * share) * 1.006", "1.0"),
    ("rounding a ball", "arithmetic/ball.rs", "center.to_wide().above().shift(1 - i64::from(precision))", NONE),
    ("the radii in a sum of balls", "arithmetic/ball.rs", "self.radius + other.radius", NONE),
    ("the radii in their product", "arithmetic/ball.rs", "self.radius * (b + other.radius)", "self.radius * b"),
    ("its rounding", "arithmetic/ball.rs", "(a * b).shift(2 - i64::from(precision))", NONE),
    ("the radius in an inverse", "arithmetic/ball.rs", "self.radius * size * size", NONE),
    ("its rounding", "arithmetic/ball.rs", "size.shift(3 - i64::from(precision))", NONE),
    ("rounding a sum of jets", "forms/formula/jet.rs", "least.constant(U)", "least.constant(0.0)"),
    ("their errors in it", "forms/formula/jet.rs", "a.error + b.error", "a.error"),
    ("their bends in it", "forms/formula/jet.rs", "a.bend + b.bend", "a.bend"),
    ("rounding a product of jets", "forms/formula/jet.rs", "6.0 * U", "0.0"),
    ("their errors in it", "forms/formula/jet.rs", "self.error * (others + other.error)", "self.error * others"),
    ("the square of their slopes", "forms/formula/jet.rs", "own_derivative * other_derivative", "own.constant(0.0)"),
    ("their bends in it", "forms/formula/jet.rs", "others + other.error + other.bend", "others + other.error"),
    ("a constant of a program", "forms/formula/code.rs", "2.01 * U", "0.0"),
    ("the values at an anchor", "forms/formula/code.rs", "ball.radius + value.above() * U", "value.above() * U"),
    ("the tail of a Cauchy sum", "evaluation/cauchy/bounds.rs", "(roundings + tail) * weighted[0]", "roundings * weighted[0]"),
    ("that of its squares", "evaluation/cauchy/bounds.rs", "tail * terms", NONE),
    ("its rounding", "evaluation/cauchy/bounds.rs", "(summands + RUN / GROUP + self.sources.len() / RUN + GROUP + 48) as f64", "0.0"),
    ("the rounding of its poles", "evaluation/cauchy/bounds.rs", "shift * weighted[1]", NONE),
    ("the same in its squares", "evaluation/cauchy/bounds.rs", "shift.shift(1) * weighted[2]", NONE),
    ("the bend of a secular equation", "forms/secular/poles.rs", "(sizes.weighted[2] * reach * reach).shift(1)", NONE),
    ("the rounding of its nearest pole", "forms/secular/poles.rs", "U * (3.0 * also.l1_norm() + x.l1_norm())", "0.0"),
    ("the pull of its other poles", "forms/secular/poles.rs", "z.above() * crowding", NONE),
    ("the terms of a direct sum", "forms/secular/direct.rs", "share + levels * U", "0.0"),
    ("the product of its differences", "forms/secular/direct.rs", "1.01 * product_error", "0.0"),
    ("the slip of a preimage", "forms/chebyshev/preimage.rs", "self.slip * (2.0 * n)", NONE),
    ("the centre of a mapped disk", "forms/chebyshev/joukowski.rs", "12.0 * U", "0.0"),
    ("its radius, to second order", "forms/chebyshev/joukowski.rs", "self.skew.1 + radius", "self.skew.1"),
    ("its clearance, to second order", "forms/chebyshev/joukowski.rs", "self.skew.0.sub_down(radius)", "self.skew.0"),
    ("the error of a mapped cell", "forms/chebyshev/joukowski.rs", "map.error * stretch.skew.1", NONE),
    ("its curvature", "forms/chebyshev/joukowski.rs", "reach * reach / modulus / modulus.sub_down(reach)", NONE),
    ("the curvature of a tangent", "proof/border.rs", "constraint.rounded[0].above() * reach * reach", NONE),
    ("the error of its map", "proof/border.rs", "gradient.above() * error", NONE),
    ("the terms outside a knot's window", "evaluation/envelope.rs", "polygon.outside((low, high), low, x, x)", NONE),
    ("the slope past the last knot", "evaluation/envelope.rs", "self.powers.1 * (x - self.knots[next - 1].0)", "0.0"),
    ("the reach of an envelope", "evaluation/envelope.rs", "z.above() + reach", "z.above()"),
    ("the same around an interval", "forms/chebyshev/interval.rs", "t.height() + reach", "t.height()"),
    ("the tail of a logarithm's series", "evaluation/cauchy/logarithm.rs", "sum - tail", "sum"),
    ("the reach of an outlook", "proof/bars/modulus.rs", "reach * self.crowding + self.blur", "self.blur"),
    ("the radii in it", "proof/bars/modulus.rs", "disks[index].radius + rounding(center(index))", "rounding(center(index))"),
    ("the radius of a lone root", "proof/bars/mod.rs", "inner.sub_down(disk.radius)", "inner"),
    ("the bars around it", "proof/bars/mod.rs", "self.envelope.within(rough, outer)", NONE),
    ("how far it is clear", "proof/bars/mod.rs", "outer + rounding(rough)", "inner + rounding(rough)"),
    ("the count of a wider circle", "proof/bars/mod.rs", "wider.disk.count == circle.disk.count", "true"),
    ("the disks at the same height", "proof/count.rs", "by_height[row].iter().for_each(|&(_, j)| compare(i, j))", "()"),
    ("the radius of a root that is out of range", "proof/bars/modulus.rs", "disk.radius + rounding(center)", "rounding(center)"),
    ("the sag between two samples", "proof/bars/arcs.rs", "sag.to_f64()", "0.0"),
    ("the lower end of a line", "proof/bars/arcs.rs", "self.rise < 0.0", "false"),
    ("the roots in an outline", "proof/bars/outline.rs", "depth.is_none()", "false"),
    ("the bars on an outline", "proof/bars/outline.rs", "bars[lane]", NONE),
    ("the size of its squares", "proof/bars/outline.rs", "least(reach)", "least(Mag::ZERO)"),
    ("a coefficient that joins its bar", "polynomial/bars.rs", "*bar + size(k)", "*bar"),
    ("the radii near an arc", "proof/bars/arcs.rs", "disk.radius + above * ROUGH", "above * ROUGH"),
    ("the length of an arc", "proof/bars/arcs.rs", "0.5 * arc.angle() + 48.0 * U", "0.0"),
    ("the bars on it", "proof/bars/arcs.rs", "bars[lane]", NONE),
    ("the unit of several doubles", "arithmetic/multi_double.rs", "of_inverse.max(own.rounding(levels) * 4.01)", "Mag::pow2(-70 * levels as i64)"),
    ("a number cut to double-double", "forms/formula/pairs.rs", "2.0 * U * low.l1_norm()", "0.0"),
    ("a sum of balls in double-double", "forms/formula/pairs.rs", "4.0 * U * U", "0.0"),
    ("their product", "forms/formula/pairs.rs", "19.0 * U * U", "0.0"),
    ("the product of their errors", "forms/formula/pairs.rs", "others + other.error", "others"),
    ("the rounding of a pole outside the tree", "forms/secular/poles.rs", "slip * 2.1", NONE),
    ("its bend", "forms/secular/poles.rs", "(size * share * share).shift(1)", NONE),
    ("its pull", "forms/secular/poles.rs", "crowding + inverse.above()", "crowding"),
    ("the division by a repeated factor", "polynomial/squarefree.rs", "f.is_multiple_of(context, &factors)?", "true"),
    ("the division by a shared factor", "polynomial/coprime.rs", "a.is_multiple_of(context, &factors)? && b.is_multiple_of(context, &factors)?", "true"),
    ("the division by a symmetric factor", "polynomial/symmetry.rs", "f.is_multiple_of(context, &[(candidate.to_polynomial()?, 1)])?", "true"),
    ("the division by a real point of a border", "polynomial/divisors.rs", "self.is_multiple_of(context, &[(divisor.clone(), 1)])", "Ok(true)"),
    ("the roots of a divisor", "evaluation/form_in_doubles.rs", "self.may_reach_simple_divisor(center, reach)", "false"),
    ("the product of the factors of a row", "proof/batch_row.rs", "left != multiply_add(wide(c), top, Complex::ZERO)?", "false"),
    ("the sign of a row at an end", "proof/batch_row.rs", "is_even == others_are_even", "true"),
    ("interpolation on an arc", "approximation/arc.rs", "0.177 * (self.phase(ring) / 2.0).powi(2 * side as i32)", "0.0"),
    ("a lane's other nodes", "proof/batch_lanes.rs", "splat(WIDENING)", "splat(1.0)"),
    ("a lane's rounding", "proof/batch_lanes.rs", "at.value.taxicab() + at.error", "at.value.taxicab()"),
    ("a lane's gaps", "proof/batch_lanes.rs", "(256 * n * n) as f64", "0.0"),
    ("a lane's goal", "proof/batch_lanes.rs", "splat(goal.tightness)", "zero"),
    ("a lane's mirror images", "proof/batch_lanes.rs", "(partner - z.conj()).taxicab()", "zero"),
    ("a lane at the end of an interval", "proof/batch_lanes.rs", "self.radii[i] * splat(1.0 + 4.0 * U)", "zero"),
    ("a sign in doubt", "proof/descartes.rs", "span.coefficients.iter().any(|c| *c.as_abs() <= error)", "false"),
    ("the radius in a bracket", "proof/descartes.rs", "(step.length + step.error) * n", "step.length + step.error"),
    ("the clearance in a bracket", "proof/descartes.rs", "room / (n + 1.0)", "room"),
    ("the span of a secant", "proof/contraction.rs", "length + span", "length"),
    ("a coarse sign", "proof/border.rs", "r * steepness", "0.0"),
    ("the rounding of a coarse sign", "proof/border.rs", "1e-12 * (reach * steepness + size)", "0.0"),
    ("the rounding of an arc's filter", "approximation/arc.rs", "(7 * self.side(ring) + 2 * self.stride as i64 + 4) as f64 * U + UNIT_ROOT_ERROR", "0.0"),
    ("the weights of its filter", "approximation/arc.rs", "(0..self.stride).map(of_one).fold(0.0, f64::max)", "1.0"),
    ("the powers that it spills to", "approximation/arc.rs", "series_bounds(f, ring, window, spill)", "series_bounds(f, ring, window, 0)"),
    ("all rounding on an arc", "approximation/arc.rs", "bounds.size * rounding", NONE),
    ("the orders that a large box leaves out", "proof/exclusion.rs", "local.error + tail", "local.error"),
    ("the finer printing of a circle", "proof/rounding.rs", "0.002", "0.083"),
    ("the drop-in's printed radius", "../compat/src/output.rs", "2.42", "1.14"),
    ("its centre in 14 digits", "../compat/src/output.rs", "1e-13", "0.0"),
    ("the disks of crowded nodes", "proof/gerschgorin.rs", "node.gap.sub_down(widest)", "node.gap"),
    ("the error of each cut", "proof/descartes.rs", "span.cuts + 2", "2"),
    ("Clenshaw's rule in lanes", "forms/recurrence/in_lanes.rs", "root(square) + UNDERFLOW", "0.0"),
    ("the ball of its point", "forms/recurrence/in_lanes.rs", "blur.times(1.0 / unit)", "nothing"),
    ("the bend of a series", "forms/recurrence/values.rs", "bend * reach * reach", "0.0"),
    ("the offset of its model", "forms/recurrence/values.rs", "errors[0] + errors[2] * reach", "0.0"),
    ("Clenshaw's rule in MPFR", "forms/recurrence/in_mpfr.rs", "Mag::pow2(4 - i64::from(precision))", NONE),
    ("the ball of that point", "forms/recurrence/in_mpfr.rs", "size_a * x.radius", NONE),
    ("what an ellipse carries on", "forms/recurrence/ellipse.rs", "first * shares.of_old", "first.times(0.0)"),
    ("the unit of the rule in levels", "forms/recurrence/in_levels.rs", "arithmetic.product_rounding().to_f64() * 5.0", "0.0"),
    ("the lower levels in a size", "forms/recurrence/in_levels.rs", "1.0 + pow2(-40)", "1.0"),
    ("adding up the levels", "forms/recurrence/enclose.rs", "moduli.shift(1 - i64::from(bits))", NONE),
    ("the error of a value in its derivative", "forms/recurrence/in_lanes.rs", "value.first.times(a * a)", "nothing"),
    ("the same in MPFR", "forms/recurrence/in_mpfr.rs", "y.sizes[0] * unit + y.errors.bound()", "y.sizes[0] * unit"),
    ("the error of the tail", "forms/recurrence/in_lanes.rs", "bounds.value.second", "reach.constant(0.0)"),
    ("that of the tail in MPFR", "forms/recurrence/in_mpfr.rs", "y.errors.last_bound()", NONE),
    ("the rounding of an ellipse's first entry", "forms/recurrence/ellipse.rs", "1.0 + 32.0 * U", "1.0"),
    ("the rounding of an ellipse's last entry", "forms/recurrence/ellipse.rs", "1.0 + 16.0 * U", "1.0"),
    ("the rounding of the gamma function", "forms/recurrence/family.rs", "f64::from(precision) + 40.0", "f64::from(precision)"),
    ("the tail of its integral", "forms/recurrence/gamma.rs", "0.7 * f64::from(bits)", "0.6 * f64::from(bits)"),
    ("the tail of its series", "forms/recurrence/gamma.rs", "term.clone() << bits < result", "true"),
    ("the disk under the functions of a basis", "forms/recurrence/basis.rs", "reach.times(1.0 + 8.0 * U)", "reach.times(0.0)"),
    ("Cauchy's estimate of their derivatives", "forms/recurrence/basis.rs", "sum / radius", "sum"),
    ("the perturbation of a Sturm count", "forms/recurrence/sturm.rs", "largest(1.01 * U, 3.1 * U)", NONE),
    ("the same in a radius", "proof/sturm.rs", "Mag::new(half) + slack", "Mag::new(half)"),
    ("the same in a clearance", "proof/sturm.rs", "gap.sub_down(slack)", "gap"),
    ("the disk of a node", "proof/quadrature.rs", "*radius", NONE),
    ("the exact test of a series at zero", "forms/recurrence/algebra.rs", "order > usize::from(is_odd)", "false"),
]  # fmt: skip
NEAREST = {
    **dict.fromkeys(("forms/recurrence", "proof/sturm", "proof/quadrature"), "audit::recurrence"),
    **dict.fromkeys(("approximation/precise/horner", "evaluation/precise_ring"), "audit::precise_ring"),
    **dict.fromkeys(("proof/graeffe", "proof/dominance"), "audit::cells"),
    **dict.fromkeys(("approximation/arc", "proof/batch_lanes", "proof/descartes"), "audit::shortcuts"),
    **dict.fromkeys(("proof/batch_row", "evaluation/form_in_doubles"), "audit::algebra"),
    **{f"polynomial/{name}": "audit::algebra" for name in ("squarefree", "coprime", "symmetry", "divisors")},
    "polynomial/bars": "audit::bars",
    "arithmetic/multi_double": "audit::forms",
    "proof/border": "audit::region",
    "proof/reflection": "audit::region",
    "proof/exclusion": "audit::region",
    **dict.fromkeys(
        ("proof/bars", "evaluation/envelope", "forms/chebyshev/interval", "evaluation/cauchy/logarithm"),
        "audit::bars",
    ),
    "forms/chebyshev/joukowski": "audit::region",
    "proof/cover": "audit::approximation",
    **dict.fromkeys(("arithmetic/ball", "forms", "evaluation/cauchy"), "audit::forms"),
    "proof/pellet": "audit::clusters",
    "evaluation/precise_cells": "audit::approximation",
    "evaluation/differences": "audit::proof",
    "proof/rounding": "audit::conversion",
    **{layer: f"audit::{layer}" for layer in ("arithmetic", "approximation", "evaluation", "proof")},
}
SWITCH = """
fn dropped(term: usize) -> bool {
    static TERM: std::sync::OnceLock<Option<usize>> = std::sync::OnceLock::new();
    *TERM.get_or_init(|| std::env::var("DROP").ok().and_then(|text| text.parse().ok())) == Some(term)
}
"""


def pattern(term: str) -> str:
    """Matches the expression however it is broken into lines."""
    tokens = re.findall(r"\w+|\S", term)
    return r"\s*".join((r",?\s*" if token == ")" else "") + re.escape(token) for token in tokens)


def check_terms() -> None:
    for name, file, term, _ in TERMS:
        if not re.search(pattern(term), (ROOT / "src" / file).read_text()):
            sys.exit(f"{name}: `{term}` is no longer in src/{file}")


def build(work: Path) -> dict[str, str]:
    """The test binaries of the crates with their switches, by the names of their targets."""
    crate = work / "crate"
    shutil.rmtree(crate, ignore_errors=True)
    shutil.copytree(ROOT, crate, ignore=shutil.ignore_patterns("target", ".git"))
    for index, (name, file, term, weaker) in enumerate(TERMS):
        path = crate / "src" / file
        switched = f"(if crate::dropped({index}) {{ {weaker} }} else {{ {term} }})"
        text, count = re.subn(pattern(term), switched, path.read_text())
        if not count:
            sys.exit(f"{name}: `{term}` is hidden by the switch of an earlier term")
        path.write_text(text)
    for root in ("src/lib.rs", "compat/src/lib.rs"):
        with (crate / root).open("a") as lib:
            lib.write(SWITCH)
    command = ["cargo", "test", "--release", "--no-run", "--workspace", "--lib", "--test=suite"]
    features = subprocess.check_output([ROOT / "scripts/gmp.sh", "features"], text=True).split()
    output = subprocess.check_output(
        [*command, *features, "--message-format=json", f"--target-dir={work / 'target'}"], cwd=crate
    )
    messages = map(json.loads, output.splitlines())
    return {
        m["target"]["name"]: m["executable"] for m in messages if m.get("executable") and m["profile"]["test"]
    }


def failing(binaries: dict[str, str], term: object, file: str = "") -> str | None:
    """A test that fails without the term. Those nearest to its file run first."""
    near = next((tests for start, tests in NEAREST.items() if file.startswith(start)), None)
    units, suite, drop_in = binaries["hcroots"], binaries["suite"], binaries["hcroots_mps"]
    for command in ([units, near] if near else [drop_in], [units], [suite, "evaluation::"]):
        environment = {**os.environ, "DROP": str(term)}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as tests:
            for line in tests.stdout or []:
                if failed := re.match(r"test (\S+) .*\.\.\. FAILED", line):
                    tests.kill()
                    return failed[1]
    return None


def main() -> None:
    check_terms()
    if len(sys.argv) == 1:
        return
    binaries = build(Path(sys.argv[1]))
    if failed := failing(binaries, None):
        sys.exit(f"this fails with nothing removed: {failed}")
    chosen = [
        index for index, (name, *_) in enumerate(TERMS) if any(word in name for word in sys.argv[2:] or [""])
    ]
    unseen = 0
    for index in chosen:
        name, file, *_ = TERMS[index]
        failed = failing(binaries, index, file)
        unseen += not failed
        print(f"{name}: {failed or 'NO TEST FAILS'}", flush=True)
    if unseen:
        sys.exit(f"{unseen} of {len(chosen)} terms can go unseen")
    print(f"each of {len(chosen)} terms makes a test fail when it is removed")


if __name__ == "__main__":
    main()
