//! Polynomial objects: monomial, Chebyshev and secular.

use crate::approximation::Approximation;
use crate::numbers::{Mpc, Rdpe};
use hcroots::formats::{Input, NumberKind};
use hcroots::{Complex64, ComplexNumber, Limits, Number, Polynomial};
use std::ffi::{CStr, c_char, c_int, c_long, c_void};

/// The public `mps_polynomial`, which begins every polynomial object.
#[repr(C)]
pub struct Header {
    type_name: *const c_char,
    pub degree: c_int,
    pub prec: c_long,
    pub structure: c_int,
    density: c_int,
    /// C gives it four bytes and C++ one.
    pub thread_safe: u8,
    pub slots: Slots,
}

/// A function of a user-defined polynomial. It returns false if it could not evaluate, and may then have
/// written nothing. That is four bytes in C and one in C++, so one is read.
type Evaluation<Number, Bound> = Option<
    unsafe extern "C" fn(*const c_void, *mut Header, *mut Number, *mut Number, *mut Bound) -> u8,
>;
pub type Slot<Argument> = Option<unsafe extern "C" fn(*const c_void, *mut Header, Argument)>;

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Slots {
    pub feval: Evaluation<Complex64, f64>,
    pub deval: Evaluation<[Rdpe; 2], Rdpe>,
    pub meval: Evaluation<Mpc, Rdpe>,
    /// For doubles, for those with a long exponent, and for GMP's floats.
    pub starts: [Slot<*mut *mut Approximation>; 3],
    pub free: Option<unsafe extern "C" fn(*const c_void, *mut Header)>,
    pub raise_data: Slot<c_long>,
    newton: [usize; 3],
    pub leading: Slot<*mut Mpc>,
}

/// The addresses of these tell our objects from the user's.
static NAMES: [&CStr; 3] = [
    c"mps_monomial_poly",
    c"mps_chebyshev_poly",
    c"mps_secular_equation",
];

/// Values of `mps_structure`. The complex kinds are four higher.
pub const INTEGER: c_int = 0;
pub const RATIONAL: c_int = 1;
pub const FLOATING: c_int = 2;
pub const UNKNOWN: c_int = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Basis {
    Monomial,
    Chebyshev,
    /// The values are `a_0, b_0, a_1, b_1, ...`.
    Secular,
}

#[derive(Clone)]
pub enum Value {
    Double(Complex64),
    Exact(ComplexNumber),
}

impl Value {
    pub fn is_real(&self) -> bool {
        match self {
            Self::Double(z) => z.im == 0.0,
            Self::Exact(z) => z.im.is_zero(),
        }
    }

    pub fn exact(&self) -> hcroots::Result<ComplexNumber> {
        match self {
            Self::Double(z) => Ok(ComplexNumber {
                re: Number::from_f64(z.re)?,
                im: Number::from_f64(z.im)?,
            }),
            Self::Exact(z) => Ok(z.clone()),
        }
    }
}

#[repr(C)]
pub struct Poly {
    pub header: Header,
    basis: Basis,
    values: Vec<Value>,
    /// Whether the values are still only in `built`, which was parsed.
    is_unread: bool,
    /// The polynomial of the values as they are now, once it has been asked for.
    pub built: Option<Polynomial>,
    /// How many zero roots attaching has divided out. The values keep them.
    pub divided: usize,
    pub float_precision: c_long,
}

impl Poly {
    /// `None` for a user-defined polynomial.
    pub unsafe fn of<'a>(header: *mut Header) -> Option<&'a mut Self> {
        NAMES
            .iter()
            .any(|name| name.as_ptr() == (*header).type_name)
            .then(|| &mut *header.cast())
    }

    /// `None` for a degree that is negative or that there is no room for.
    pub fn new(basis: Basis, degree: i64) -> Option<Self> {
        let degree = usize::try_from(degree)
            .ok()
            .filter(|&degree| degree as u64 <= Limits::default().degree)?;
        let len = if basis == Basis::Secular {
            2 * degree
        } else {
            degree + 1
        };
        let mut values = Vec::new();
        values.try_reserve_exact(len).ok()?;
        values.resize(len, Value::Double(Complex64::ZERO));

        let header = Header {
            type_name: NAMES[basis as usize].as_ptr(),
            degree: degree as c_int,
            prec: 0,
            structure: UNKNOWN,
            density: 0,
            thread_safe: 1,
            slots: Slots::default(),
        };
        Some(Self {
            header,
            basis,
            values,
            is_unread: false,
            built: None,
            divided: 0,
            float_precision: 64,
        })
    }

    /// A parsed polynomial of any basis counts as a monomial one. Its values are filled in when they are first needed.
    pub fn parsed(f: Polynomial, file: Option<&Input>) -> Option<Self> {
        let mut poly = Self {
            is_unread: true,
            ..Self::new(Basis::Monomial, f.degree() as i64)?
        };
        let kind = match file.map_or(NumberKind::Rational, |file| file.kind) {
            NumberKind::Integer => INTEGER,
            NumberKind::Rational => RATIONAL,
            NumberKind::FloatingPoint => FLOATING,
        };
        poly.header.structure = kind + if f.is_real() { 0 } else { 4 };
        poly.header.density = file.is_some_and(|file| file.sparse).into();
        poly.header.prec = file
            .and_then(|file| file.precision)
            .map_or(0, |digits| hcroots::Options::bits_for_digits(digits).into());
        poly.built = Some(f);
        Some(poly)
    }

    /// The values, to be changed.
    pub fn values_mut(&mut self) -> hcroots::Result<&mut [Value]> {
        if let Some(f) = self
            .built
            .as_ref()
            .filter(|_| self.is_unread)
            .map(Polynomial::expanded)
            .transpose()?
        {
            self.values
                .iter_mut()
                .enumerate()
                .for_each(|(j, value)| *value = Value::Exact(f.coefficient(j)));
            self.is_unread = false;
        }
        Ok(&mut self.values)
    }

    /// `None` past the last.
    pub fn value(&self, index: usize) -> hcroots::Result<Option<ComplexNumber>> {
        match self.built.as_ref().filter(|_| self.is_unread) {
            Some(f) => Ok(Some(f.expanded()?.coefficient(index))),
            None => Ok(self.values.get(index).and_then(|value| value.exact().ok())),
        }
    }

    /// The degree that the object was made with.
    pub fn full_degree(&self) -> usize {
        if self.basis == Basis::Secular {
            self.values.len() / 2
        } else {
            self.values.len() - 1
        }
    }

    pub fn polynomial(&mut self) -> hcroots::Result<Polynomial> {
        if let Some(built) = &self.built {
            return Ok(built.clone());
        }
        let doubles = self.values.iter().map(|value| {
            if let Value::Double(z) = value {
                Some(*z)
            } else {
                None
            }
        });
        let exact = || {
            self.values
                .iter()
                .map(Value::exact)
                .collect::<hcroots::Result<Vec<_>>>()
        };
        let built = match (self.basis, doubles.collect::<Option<Vec<_>>>()) {
            (Basis::Monomial, Some(doubles)) => Polynomial::from_complex(&doubles),
            (Basis::Monomial, None) => Polynomial::from_numbers(exact()?),
            (Basis::Chebyshev, _) => Polynomial::from_chebyshev(&exact()?, &Limits::default()),
            (Basis::Secular, _) => {
                let pairs: Vec<_> = exact()?
                    .chunks(2)
                    .map(|pair| (pair[0].clone(), pair[1].clone()))
                    .collect();
                Polynomial::from_secular(&pairs, &Limits::default())
            }
        };
        Ok(self.built.insert(built?).clone())
    }

    /// Divides out the zero roots as far as callers can see, and returns their number.
    /// As in MPSolve, only the monomial basis has them divided out.
    pub fn divide_out_zero_roots(&mut self) -> usize {
        if self.basis == Basis::Monomial {
            self.divided = self.polynomial().map_or(0, |f| f.zero_roots());
            self.header.degree = (self.full_degree() - self.divided) as c_int;
        }
        self.divided
    }
}
