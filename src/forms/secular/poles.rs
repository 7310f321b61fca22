//! A secular equation near a point, with its nearest pole `b` cleared.
//!
//! `T(z) = (z - b) R(z) - a`, where `R` is 1 less the sum over the other poles. The numerator is `T` times the
//! product of the distances to those, so the two have the same zeros between them.

use crate::arithmetic::lanewise::{GROUP, InDoubles, PreciseLanewise, VECTORS, each, lanes_of};
use crate::arithmetic::{Backend, Ball, ComplexVector, Mag, Simd, U, Vector, Wide, dispatch, pow2};
use crate::evaluation::cauchy::{CauchySum, Cut, Masses, NO_SOURCE, Plan, ROUGH_BITS, Tree};
use crate::evaluation::{Enclosure, Request};
use crate::forms::formula::jet::{self, Jet};
use crate::polynomial::form::{DoubleValues, ModelSizes};
use crate::runtime::{Context, Work};
use crate::{ComplexNumber, Result};
use num_complex::Complex64;
use std::sync::Arc;

/// Poles and targets are below `2^RANGE`, and weights below its square.
pub const RANGE: i64 = 100;

/// Poles nearer to 0 than this would be too near to each other for the bounds of the tree.
const LEAST_EXPONENT: i64 = -130;

/// So many pairs may be out of those ranges. Each costs a term at every point.
const MOST_OUTLIERS: usize = 16;

/// A weight and its pole.
pub type Pair = (ComplexNumber, ComplexNumber);

/// The poles in their tree.
pub struct Poles {
    pairs: Arc<[Pair]>,
    pub tree: Arc<Tree>,
    masses: Masses,
    /// In the order of the tree, each within `2.01 U` or under `2^-1000`.
    weights: Vec<Complex64>,
    /// The pairs that are not in the tree.
    outliers: Vec<Outlier>,
}

/// The place of a pair, with its weight and its pole within `2.01 U`.
struct Outlier {
    place: usize,
    weight: Wide,
    pole: Wide,
}

impl Outlier {
    /// At most the distance from a point that is within `U` of `z`.
    fn distance(&self, z: Wide) -> Mag {
        (z - self.pole)
            .below()
            .sub_down((z.above() + self.pole.above()) * (3.0 * U))
    }

    /// `-a / (z + reach t - b)`, for a reach of at most half the distance. The difference is off by the share `s`, which
    /// moves the value by `s` and the derivative by `2 s`, to first order.
    /// The weight, the inverse and the products add `10 U` to the first, and `20 U` to the second, which is half as large.
    fn jet(&self, z: Complex64, reach: f64) -> ([Complex64; 3], f64) {
        let distance = self.distance(z.into());
        let inverse = (Wide::from(z) - self.pole).inv();
        let size = (self.weight.above() / distance).max(Mag::pow2(-1000));
        let slip = (self.pole.above() * (2.01 * U)) / distance + Mag::new(U);
        let share = Mag::new(reach) / distance;
        let value = -self.weight * inverse;
        let derivative = -value * inverse * Wide::from(reach);
        let error = if slip < Mag::new(1e-3) {
            size * (slip * 2.1 + Mag::new(24.0 * U))
        } else {
            Mag::INFINITY
        };
        let exponent = size.exponent().min(1 << 40);
        let [error, bend] =
            [error, (size * share * share).shift(1)].map(|bound| bound.shift(-exponent).to_f64());
        (
            [
                value.over_pow2(exponent),
                derivative.over_pow2(exponent),
                Complex64::new(error, bend),
            ],
            exponent as f64,
        )
    }
}

impl Poles {
    /// For distinct poles. `None` if the numbers do not suit doubles.
    pub fn new(context: &Context, pairs: &Arc<[Pair]>) -> Result<Option<Self>> {
        let rounded: Vec<_> = pairs
            .iter()
            .map(|(a, b)| (a.rounded(), b.rounded()))
            .collect();
        let is_tiny = |place: &usize| rounded[*place].1.exponent < LEAST_EXPONENT;
        let first_tiny = (0..pairs.len()).find(is_tiny);
        let suits = |place: &usize| {
            let (a, b) = rounded[*place];
            a.exponent < 2 * RANGE
                && b.exponent < RANGE
                && (!is_tiny(place) || Some(*place) == first_tiny)
        };
        let (inside, outside): (Vec<_>, Vec<_>) = (0..pairs.len()).partition(suits);
        if outside.len() > MOST_OUTLIERS.min(inside.len()) {
            return Ok(None);
        }
        let outlier = |place: usize| Outlier {
            place,
            weight: rounded[place].0,
            pole: rounded[place].1,
        };
        let tree = Tree::new(
            context,
            inside
                .into_iter()
                .map(|place| (rounded[place].1.over_pow2(0), place))
                .collect(),
        )?;
        let weights = tree.points.iter().map(|&(_, place)| rounded[place].0);
        let masses = tree.masses(weights.clone().map(|a| a.above().to_f64()));
        let weights = weights.map(|a| a.over_pow2(0)).collect();
        Ok(Some(Self {
            pairs: pairs.clone(),
            tree: Arc::new(tree),
            masses,
            weights,
            outliers: outside.into_iter().map(outlier).collect(),
        }))
    }

    /// The enclosures, up to a factor, for those requests where the tree leaves the derivative sure enough.
    ///
    /// Over the product `P` of the other distances, the numerator's derivative is `T' + T P'/P`. The last
    /// quotient is only bounded, which costs a Newton step no more than its contraction does.
    pub fn enclose<A: PreciseLanewise>(
        &self,
        context: &Context,
        (a, nanoseconds): (A, f64),
        requests: &[(usize, &Request)],
    ) -> Result<Vec<(usize, Enclosure)>> {
        let precision = a.precision();
        let len = self.weights.len() as f64;
        let bits = -a.unit().log2().floor();
        context.check_memory(len * (600.0 + 4.0 * f64::from(precision)))?;
        let pair = |source: usize| &self.pairs[self.tree.points[source].1];
        let sources = context.tabulate(
            Work::Multiprecision(1e3 * len),
            self.weights.len(),
            |source| {
                [&pair(source).1, &pair(source).0].map(|number| a.narrow(&number.to_big(precision)))
            },
        )?;
        let pays =
            4.0 * requests.len() as f64 > bits * len.log2() && len > A::SOURCES_PER_BIT * bits;
        let sum = CauchySum::new(
            context,
            (a, nanoseconds),
            self.tree.clone(),
            sources,
            (
                if pays {
                    Cut::Bits(bits - 4.0)
                } else {
                    Cut::Direct
                },
                true,
            ),
        )?;
        let order = Tree::new(
            context,
            requests
                .iter()
                .map(|(_, request)| request.rough.over_pow2(0))
                .zip(0..)
                .collect(),
        )?
        .points;
        let work =
            Work::Multiprecision(4.0 * nanoseconds * len.min(20.0 * bits) * requests.len() as f64);
        let groups =
            context.map_with(work, order.chunks(GROUP), Plan::default, |plan, group| {
                let padded: [_; GROUP] =
                    std::array::from_fn(|lane| group[lane.min(group.len() - 1)]);
                let targets = padded.map(|entry| entry.0);
                let backend = context.backend;
                sum.plan(backend, &targets, plan);
                let cleared = sum
                    .nearest(backend, plan, &targets, &[NO_SOURCE; GROUP])
                    .map(|nearest| nearest.0);
                let sums = sum.at(
                    backend,
                    plan,
                    &padded.map(|(_, k)| a.narrow(&requests[k].1.point)),
                    &cleared,
                );
                let sizes = sum.sizes(backend, plan, &self.masses, (&targets, &cleared));
                let enclosure = |(lane, &(_, k)): (usize, &(Complex64, usize))| {
                    let z = Ball::exact(requests[k].1.point.clone());
                    let sizes = sizes[lane];
                    let [first, second] = [0, 1].map(|order| Ball {
                        center: a.widen(&sums[order][lane]),
                        radius: sizes.errors[order],
                    });
                    let mut value = Ball::real(1.0).difference(&first, precision);
                    let mut derivative = second;
                    let mut crowding = sizes.crowding;
                    for outlier in &self.outliers {
                        let (weight, pole) = &self.pairs[outlier.place];
                        let inverse = z
                            .difference(&pole.ball(precision), precision)
                            .inverse(precision);
                        let term = weight.ball(precision).product(&inverse, precision);
                        value = value.difference(&term, precision);
                        derivative = derivative.sum(&term.product(&inverse, precision), precision);
                        crowding = crowding + inverse.above();
                    }
                    if cleared[lane] != NO_SOURCE {
                        let (weight, pole) = pair(cleared[lane]);
                        let fine = precision + 8;
                        let offset = z.difference(&pole.ball(fine), fine);
                        derivative = offset.product(&derivative, fine).sum(&value, fine);
                        value = offset
                            .product(&value, fine)
                            .difference(&weight.ball(fine), fine);
                    }
                    let scaled_derivative = z
                        .product(&derivative, precision)
                        .widened(value.above() * (z.above() * crowding));
                    (scaled_derivative.radius.shift(6) < scaled_derivative.below()).then(|| {
                        (
                            requests[k].0,
                            Enclosure::up_to_a_factor(value, scaled_derivative),
                        )
                    })
                };
                Ok(group
                    .iter()
                    .enumerate()
                    .filter_map(enclosure)
                    .collect::<Vec<_>>())
            })?;
        Ok(groups.into_iter().flatten().collect())
    }
}

/// The sums in doubles.
pub struct PolesInDoubles {
    pub poles: Poles,
    weighted: CauchySum<InDoubles>,
    charges: CauchySum<InDoubles>,
}

impl PolesInDoubles {
    pub fn new(context: &Context, poles: Poles) -> Result<Self> {
        let sources = poles
            .tree
            .points
            .iter()
            .zip(&poles.weights)
            .map(|(&(pole, _), &weight)| [pole, weight])
            .collect();
        let weighted = CauchySum::new(
            context,
            (InDoubles, 0.5),
            poles.tree.clone(),
            sources,
            (Cut::Bits(46.0), true),
        )?;
        Ok(Self {
            charges: CauchySum::of_charges(context, poles.tree.clone(), ROUGH_BITS)?,
            poles,
            weighted,
        })
    }

    /// The pole that each target clears, and the sums over the others.
    fn sums(
        &self,
        backend: Backend,
        plan: &mut Plan,
        targets: &[Complex64; GROUP],
    ) -> ([usize; GROUP], [[Complex64; GROUP]; 2]) {
        self.weighted.plan(backend, targets, plan);
        let cleared = self
            .weighted
            .nearest(backend, plan, targets, &[NO_SOURCE; GROUP])
            .map(|nearest| nearest.0);
        (cleared, self.weighted.at(backend, plan, targets, &cleared))
    }
}

impl DoubleValues for PolesInDoubles {
    fn nanoseconds(&self) -> f64 {
        2.0 * (self.poles.weights.len() as f64).min(1000.0)
    }

    fn newton_steps(&self, backend: Backend, targets: &[Complex64; GROUP]) -> [Complex64; GROUP] {
        let plan = &mut Plan::default();
        let (cleared, [first, second]) = self.sums(backend, plan, targets);
        self.charges.plan(backend, targets, plan);
        let own = self
            .charges
            .nearest(backend, plan, targets, &[NO_SOURCE; GROUP])
            .map(|nearest| nearest.0);
        let [pull, _] = self.charges.at(backend, plan, targets, &own);
        std::array::from_fn(|lane| {
            let offset = |source: usize| {
                self.poles
                    .tree
                    .points
                    .get(source)
                    .map(|(pole, _)| targets[lane] - pole)
            };
            let mut value = 1.0 - first[lane];
            let mut derivative = second[lane];
            let mut pull = pull[lane];
            // Only the ratio of those two matters, so they are kept over a power of two.
            let mut unit = 0;
            for outlier in &self.poles.outliers {
                let inverse = (Wide::from(targets[lane]) - outlier.pole).inv();
                let rest = Wide::scaled(value, unit) - outlier.weight * inverse;
                let slope = Wide::scaled(derivative, unit) + outlier.weight * inverse * inverse;
                unit = rest.exponent.max(0);
                (value, derivative) = (rest.over_pow2(unit), slope.over_pow2(unit));
                pull += inverse.over_pow2(0);
            }
            if let Some(offset) = offset(cleared[lane]) {
                let weight = self.poles.weights[cleared[lane]] * pow2(-unit.min(1000));
                (value, derivative) = (offset * value - weight, offset * derivative + value);
            }
            if own[lane] != cleared[lane] {
                let [own, cleared] = [own[lane], cleared[lane]]
                    .map(|source| offset(source).map_or(Complex64::ZERO, |offset| offset.inv()));
                pull += own - cleared;
            }
            value / (derivative + value * pull)
        })
    }

    /// `T(z + reach t)`, with each reach cut to half the distance to the other poles. There `R` differs
    /// from its tangent by at most `|s|^2 sum |a| / (d^2 (d - |s|))`.
    fn models(
        &self,
        backend: Backend,
        targets: &[Complex64; GROUP],
        reaches: &mut [f64; GROUP],
    ) -> [ModelSizes; GROUP] {
        let plan = &mut Plan::default();
        let (cleared, [first, second]) = self.sums(backend, plan, targets);
        let sizes = self
            .weighted
            .sizes(backend, plan, &self.poles.masses, (targets, &cleared));
        let mut parts = [[[Complex64::ZERO; GROUP]; 3]; 3];
        for lane in 0..GROUP {
            let sizes = sizes[lane];
            let is_moderate = Mag::new(targets[lane].l1_norm()) < Mag::pow2(RANGE);
            let outliers = self
                .poles
                .outliers
                .iter()
                .map(|outlier| outlier.distance(targets[lane].into()));
            reaches[lane] = reaches[lane]
                .min(outliers.fold(sizes.gap, Mag::min).shift(-1).to_f64())
                * f64::from(is_moderate);
            let reach = Mag::new(reaches[lane]);
            let value = 1.0 - first[lane];
            let derivative = second[lane] * reaches[lane];
            let error = sizes.errors[0]
                + sizes.errors[1] * reach
                + Mag::new(U * (value.l1_norm() + derivative.l1_norm()));
            let bend = (sizes.weighted[2] * reach * reach).shift(1);
            let rest = [
                value,
                derivative,
                Complex64::new(error.to_f64(), bend.to_f64()),
            ];
            let rounded = |x: Complex64, also: Complex64| {
                Complex64::from(U * (3.0 * also.l1_norm() + x.l1_norm()))
            };
            let (offset, weight) = match self.poles.tree.points.get(cleared[lane]) {
                Some(&(pole, _)) => {
                    let offset = targets[lane] - pole;
                    let weight = self.poles.weights[cleared[lane]];
                    (
                        [offset, reaches[lane].into(), rounded(offset, pole)],
                        [-weight, Complex64::ZERO, rounded(Complex64::ZERO, weight)],
                    )
                }
                None => (
                    [Complex64::ONE, Complex64::ZERO, Complex64::ZERO],
                    [Complex64::ZERO; 3],
                ),
            };
            for (part, own) in parts.iter_mut().zip([rest, offset, weight]) {
                (part[0][lane], part[1][lane], part[2][lane]) = own.into();
            }
        }
        let of_outlier = |outlier: &Outlier| {
            let all: [_; GROUP] =
                std::array::from_fn(|lane| outlier.jet(targets[lane], reaches[lane]));
            (
                [0, 1, 2].map(|part| all.map(|jet| jet.0[part])),
                all.map(|jet| jet.1),
            )
        };
        let outliers = Vec::from_iter(self.poles.outliers.iter().map(of_outlier));
        dispatch!(backend, |simd| {
            let [mut rest, offset, weight] = [
                jets(simd, &parts[0], &[0.0; GROUP]),
                jets(simd, &parts[1], &[0.0; GROUP]),
                jets(simd, &parts[2], &[0.0; GROUP]),
            ];
            for (own, exponents) in &outliers {
                let term = jets(simd, own, exponents);
                rest = each!(|k| rest[k].plus(term[k]));
            }
            jet::sizes(each!(|k| rest[k].times(offset[k]).plus(weight[k])))
        })
    }
}

/// From values, derivatives, and errors with the bends as their imaginary parts. An infinite bound stays one.
#[inline(always)]
fn jets<S: Simd>(
    simd: S,
    [values, derivatives, bounds]: &[[Complex64; GROUP]; 3],
    exponents: &[f64; GROUP],
) -> [Jet<S, true>; VECTORS] {
    each!(|k| {
        let [value, derivative, bounds] = [
            ComplexVector::new(simd, lanes_of(values, k)),
            ComplexVector::new(simd, lanes_of(derivatives, k)),
            ComplexVector::new(simd, lanes_of(bounds, k)),
        ];
        Jet {
            value,
            derivative,
            error: bounds.re,
            bend: bounds.im,
            exponent: Vector::new(simd, lanes_of(exponents, k)),
        }
        .normalized()
    })
}
