//! Independent arithmetic that judges answers. It shares no code with the library.

use hcroots::rug::ops::Pow;
use hcroots::rug::{Float, Integer, Rational};
use hcroots::{BigComplex, ComplexNumber, Disk, Polynomial, Reality, Roots};

/// An exact complex number.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exact(pub Rational, pub Rational);

impl Exact {
    pub fn new(re: impl Into<Rational>, im: impl Into<Rational>) -> Self {
        Self(re.into(), im.into())
    }

    pub fn of(z: &BigComplex) -> Self {
        Self(z.re.to_rational().unwrap(), z.im.to_rational().unwrap())
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::new(&self.0 - &other.0, &self.1 - &other.1)
    }

    pub fn times(&self, other: &Self) -> Self {
        let product = |a: &Rational, b: &Rational| Rational::from(a * b);
        Self(
            product(&self.0, &other.0) - product(&self.1, &other.1),
            product(&self.0, &other.1) + product(&self.1, &other.0),
        )
    }

    pub fn conj(&self) -> Self {
        Self(self.0.clone(), -self.1.clone())
    }

    pub fn norm(&self) -> Rational {
        self.0.clone().square() + self.1.clone().square()
    }

    pub fn number(&self) -> ComplexNumber {
        ComplexNumber {
            re: self.0.clone().into(),
            im: self.1.clone().into(),
        }
    }
}

/// The exact value of a decimal such as `-1.25e-400`.
pub fn decimal(text: &str) -> Rational {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let places = mantissa
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len() as i32);
    mantissa.replace('.', "").parse::<Integer>().unwrap()
        * Rational::from(10).pow(exponent.parse::<i32>().unwrap() - places)
}

pub fn with_roots(roots: &[Exact]) -> Polynomial {
    let mut coefficients = vec![Exact::new(1, 0)];
    for root in roots {
        coefficients.insert(0, Exact::default());
        for j in 0..coefficients.len() - 1 {
            coefficients[j] = coefficients[j].minus(&coefficients[j + 1].times(root));
        }
    }
    Polynomial::from_numbers(coefficients.iter().map(Exact::number).collect()).unwrap()
}

/// A complex MPFR number, rounded to the precision of its left operand.
#[derive(Clone, Debug)]
pub struct Near(pub Float, pub Float);

impl Near {
    pub fn new(bits: u32, re: f64, im: f64) -> Self {
        Self(Float::with_val(bits, re), Float::with_val(bits, im))
    }

    pub fn of(bits: u32, z: &BigComplex) -> Self {
        Self(Float::with_val(bits, &z.re), Float::with_val(bits, &z.im))
    }

    pub fn turn(bits: u32, k: usize, count: usize) -> Self {
        let angle = Float::with_val(bits, hcroots::rug::float::Constant::Pi) * 2u32 * k as u64
            / count as u64;
        Self(angle.clone().cos(), angle.sin())
    }

    pub fn plus(self, other: &Self) -> Self {
        Self(self.0 + &other.0, self.1 + &other.1)
    }

    pub fn minus(self, other: &Self) -> Self {
        Self(self.0 - &other.0, self.1 - &other.1)
    }

    pub fn scaled(self, factor: &Float) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }

    pub fn times(self, z: &Self) -> Self {
        Self(
            self.0.clone() * &z.0 - self.1.clone() * &z.1,
            self.0 * &z.1 + self.1 * &z.0,
        )
    }

    pub fn over(self, z: &Self) -> Self {
        self.times(&Self(z.0.clone(), -z.1.clone()))
            .scaled(&(z.0.clone().square() + z.1.clone().square()).recip())
    }

    pub fn pow(&self, n: usize) -> Self {
        match n {
            0 => Self::new(self.0.prec(), 1.0, 0.0),
            _ if n % 2 == 1 => self.pow(n - 1).times(self),
            _ => self.clone().times(self).pow(n / 2),
        }
    }

    pub fn abs(&self) -> Float {
        Float::with_val(64, self.0.hypot_ref(&self.1))
    }
}

/// A polynomial rounded to some precision.
pub struct Rounded {
    pub bits: u32,
    pub coefficients: Vec<Near>,
    moduli: Vec<Float>,
}

impl Rounded {
    pub fn new(f: &Polynomial, bits: u32) -> Self {
        let round = |c: ComplexNumber| {
            Near(
                Float::with_val(bits, c.re.to_rational()),
                Float::with_val(bits, c.im.to_rational()),
            )
        };
        Self::of(
            bits,
            (0..=f.degree()).map(|j| round(f.coefficient(j))).collect(),
        )
    }

    fn of(bits: u32, coefficients: Vec<Near>) -> Self {
        Self {
            bits,
            moduli: coefficients.iter().map(Near::abs).collect(),
            coefficients,
        }
    }

    pub fn derivative(&self) -> Self {
        let terms = self.coefficients.iter().zip(0u64..).skip(1);
        Self::of(
            self.bits,
            terms
                .map(|(c, j)| c.clone().scaled(&Float::with_val(64, j)))
                .collect(),
        )
    }

    pub fn norm(&self) -> Float {
        Float::with_val(64, Float::sum(self.moduli.iter()))
    }

    pub fn largest_term(&self, z: &Near) -> Float {
        self.moduli
            .iter()
            .zip(0u32..)
            .map(|(c, j)| z.abs().pow(j) * c)
            .reduce(|a, b| a.max(&b))
            .unwrap_or(Float::new(64))
    }

    /// The value, and a bound on its error: 16 roundings per term, of the sum of the moduli.
    pub fn at(&self, z: &Near) -> (Near, Float) {
        let mut value = Near::new(self.bits, 0.0, 0.0);
        let mut size = Float::new(64);
        let modulus = z.abs();
        for (c, c_modulus) in self.coefficients.iter().zip(&self.moduli).rev() {
            (value, size) = (value.times(z).plus(c), size * &modulus + c_modulus);
        }
        (
            value,
            (size * 16u32 * self.moduli.len() as u64) >> self.bits,
        )
    }
}

/// A disk as exact numbers.
#[derive(Clone, Debug)]
pub struct Claim {
    pub center: Exact,
    pub radius: Rational,
    pub count: usize,
    pub reality: Reality,
}

impl Claim {
    pub fn of(disk: &Disk) -> Self {
        Self {
            center: Exact::of(&disk.center()),
            radius: disk.radius().to_rational().unwrap(),
            count: disk.count(),
            reality: disk.reality(),
        }
    }

    pub fn contains(&self, z: &Exact) -> bool {
        self.center.minus(z).norm() <= self.radius.clone().square()
    }
}

pub fn claims(roots: &Roots) -> Vec<Claim> {
    roots.disks().iter().map(Claim::of).collect()
}

/// Every part of the promise but containment.
pub fn assert_shape(f: &Polynomial, claims: &[Claim], bits: u32) {
    assert_eq!(
        claims.iter().map(|claim| claim.count).sum::<usize>(),
        f.degree(),
        "the counts add up"
    );
    assert!(
        claims.is_sorted_by_key(|claim| &claim.center),
        "the disks are sorted"
    );
    for (i, a) in claims.iter().enumerate() {
        assert!(
            (a.radius.clone() << bits).square() <= a.center.norm(),
            "disk {i} has {bits} bits"
        );
        // The larger disk of a pair sees the other.
        let beside =
            |b: &&Claim| Rational::from(&a.center.0 - &b.center.0).abs() <= a.radius.clone() * 2u32;
        for b in claims[..i]
            .iter()
            .rev()
            .take_while(beside)
            .chain(claims[i + 1..].iter().take_while(beside))
        {
            assert!(
                a.center.minus(&b.center).norm() > Rational::from(&a.radius + &b.radius).square(),
                "disk {i} meets another"
            );
        }
        match a.reality {
            Reality::Real => assert_eq!(a.center.1, 0),
            Reality::NotReal => assert!(a.center.1.clone().abs() > a.radius),
            Reality::Unknown => assert!(!f.is_real()),
        }
        assert!(
            !f.is_real()
                || claims
                    .binary_search_by_key(&&a.center.conj(), |claim| &claim.center)
                    .is_ok(),
            "disk {i} has a mirror image"
        );
    }
}

/// Each disk holds exactly its count of the known roots, all equal, and says rightly if they are real.
pub fn assert_holds_known(claims: &[Claim], known: &[Exact]) {
    for claim in claims {
        let inside: Vec<_> = known.iter().filter(|root| claim.contains(root)).collect();
        assert_eq!(inside.len(), claim.count, "{claim:?}");
        assert!(inside.iter().all(|root| *root == inside[0]), "{claim:?}");
        assert!(
            claim.reality == Reality::Unknown
                || (claim.reality == Reality::Real) == (inside[0].1 == 0),
            "{claim:?}"
        );
    }
}

/// Each disk holds a root: some point of it has `degree |f / f'|` less than its distance to the rim.
/// For a disk of count `k`, that is shown of the first `k - 1` derivatives too.
pub fn assert_holds_roots<'a>(f: &Polynomial, claims: impl IntoIterator<Item = &'a Claim>) {
    let mut open: Vec<_> = claims
        .into_iter()
        .filter(|claim| claim.radius != 0)
        .collect();
    for bits in (0..11).map(|step| 192 << step) {
        if open.is_empty() {
            return;
        }
        let most = open.iter().map(|claim| claim.count).max().unwrap();
        let derivatives: Vec<_> =
            std::iter::successors(Some(Rounded::new(f, bits)), |g| Some(g.derivative()))
                .take(most + 1)
                .collect();
        open.retain(|claim| {
            let center = Near(
                Float::with_val(bits, &claim.center.0),
                Float::with_val(bits, &claim.center.1),
            );
            let mut z = center.clone();
            let pair = &derivatives[claim.count - 1..];
            !(0..8).any(|_| {
                let ((value, value_error), (slope, slope_error)) = (pair[0].at(&z), pair[1].at(&z));
                let room = Float::with_val(64, &claim.radius)
                    - z.clone().minus(&center).abs()
                    - (center.abs() >> (bits - 2));
                let reach = (value.abs() + value_error) * f.degree() as u64 * 1.001f64;
                // Near a k-fold root, the lower derivatives vanish to higher order.
                let lower = derivatives[..claim.count - 1]
                    .iter()
                    .map(|g| g.at(&z))
                    .all(|(value, error)| value.abs() <= error * 4u32);
                let holds = room > 0 && reach < room * (slope.abs() - slope_error) && lower;
                z = z.clone().minus(&value.over(&slope));
                holds
            })
        });
    }
    assert!(open.is_empty(), "no root was found in {:?}", open[0]);
}

/// The whole promise, with containment proved for up to `sample` disks, the widest among them.
pub fn assert_promise(roots: &Roots, bits: u32, sample: usize) {
    let f = roots.polynomial();
    let claims = claims(roots);
    assert_shape(f, &claims, bits);
    let widest = claims.iter().max_by_key(|claim| &claim.radius);
    assert_holds_roots(
        f,
        claims
            .iter()
            .step_by(claims.len() / sample + 1)
            .chain(widest),
    );
    let zeros = (0..).take_while(|&j| f.coefficient(j).is_zero()).count();
    for exact in claims.iter().filter(|claim| claim.radius == 0) {
        assert_eq!((&exact.center, exact.count), (&Exact::default(), zeros));
    }
}
