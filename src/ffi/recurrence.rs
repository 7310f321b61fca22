//! Three-term recurrences, with the series, matrices and Gauss rules that come from them.

use super::boundary::{
    Out, Outcome, array, check_capacity, construct, entry, given, hcroots_complex, invalid,
    release, text,
};
use super::options::{exact, hcroots_options, or_default};
use super::poly::{hcroots_poly, number, parsed};
use super::status::{c_string, hcroots_status};
use crate::formats::DecimalBall;
use crate::{ComplexNumber, Limits, Measure, Number, Polynomial, Recurrence, Rule, Value};
use std::ffi::c_char;

/// The polynomials P_0 = 1 and P_(k+1) = (a_k x + b_k) P_k - c_k P_(k-1). Immutable, so threads may share it.
pub struct hcroots_recurrence(Recurrence);

/// The nodes of a Gauss rule in ascending order, and their weights. Immutable, so threads may share it.
pub struct hcroots_rule(Rule);

impl hcroots_rule {
    /// A node and its weight.
    pub(super) fn entry(&self, index: usize) -> Outcome<[&Value; 2]> {
        match self.0.nodes().get(index) {
            Some(node) => Ok([node, &self.0.weights()[index]]),
            None => Err(invalid(format!(
                "there is no node {index} among {}",
                self.0.nodes().len()
            ))),
        }
    }
}

unsafe fn optional(string: *const c_char, name: &str) -> Outcome<Option<Number>> {
    (!string.is_null())
        .then(|| number(string, name))
        .transpose()
}

/// An array of doubles, exactly. Errors name the entry.
unsafe fn list<T: Copy>(
    values: *const T,
    len: usize,
    name: &str,
    widen: fn(T) -> hcroots_complex,
) -> Outcome<Vec<ComplexNumber>> {
    let entry = |(k, &x): (usize, &T)| {
        Ok(exact(widen(x)).map_err(|error| error.at(format_args!("{name}[{k}]")))?)
    };
    array(values, len, name)?
        .iter()
        .enumerate()
        .map(entry)
        .collect()
}

/// The family "chebyshev", "legendre", "jacobi", "laguerre", "hermite" or "hermite_e", scaled as in NumPy and SciPy.
/// Jacobi's has both parameters and Laguerre's has `alpha`. They are integers, fractions or decimals above -1, or NULL for 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_recurrence_named(
    name: *const c_char,
    alpha: *const c_char,
    beta: *const c_char,
    out: *mut *mut hcroots_recurrence,
) -> hcroots_status {
    construct(out, || {
        let (alpha, beta) = (optional(alpha, "alpha")?, optional(beta, "beta")?);
        Ok(hcroots_recurrence(Recurrence::named(
            &text(name, "name")?,
            alpha.as_ref(),
            beta.as_ref(),
        )?))
    })
}

/// From `len` steps, which define the polynomials up to P_len. c[0] is not used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_recurrence_from_complex(
    a: *const hcroots_complex,
    b: *const hcroots_complex,
    c: *const hcroots_complex,
    len: usize,
    out: *mut *mut hcroots_recurrence,
) -> hcroots_status {
    construct(out, || {
        let of = |values, name| list(values, len, name, |z| z);
        Ok(hcroots_recurrence(Recurrence::new(
            &of(a, "a")?,
            &of(b, "b")?,
            &of(c, "c")?,
            &Limits::default(),
        )?))
    })
}

/// The same from `3 len` integers, fractions or decimals: all of a, then b, then c. `im` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_recurrence_from_strings(
    re: *const *const c_char,
    im: *const *const c_char,
    len: usize,
    options: *const hcroots_options,
    out: *mut *mut hcroots_recurrence,
) -> hcroots_status {
    let limits = &or_default(options).limits;
    construct(out, || {
        let all = parsed("number", re, im, len.saturating_mul(3), limits)?;
        Ok(hcroots_recurrence(Recurrence::new(
            &all[..len],
            &all[len..2 * len],
            &all[2 * len..],
            limits,
        )?))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_recurrence_free(recurrence: *mut hcroots_recurrence) {
    release(recurrence);
}

/// The sum of c_k P_k, where `coeffs` is the sum of c_k x^k. Any other form is multiplied out for that.
/// hcroots_poly_on_interval moves it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_as_series(
    coeffs: *const hcroots_poly,
    basis: *const hcroots_recurrence,
    options: *const hcroots_options,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        let hcroots_poly(f, notes) = given(coeffs, "coeffs")?;
        let series = f.as_series(&given(basis, "basis")?.0, &or_default(options).limits)?;
        Ok(hcroots_poly(series, notes.clone()))
    })
}

unsafe fn tridiagonal<T: Copy>(
    [diagonal, lower, upper]: [*const T; 3],
    len: usize,
    widen: fn(T) -> hcroots_complex,
) -> Outcome<hcroots_poly> {
    let beside = |values, name| list(values, len.saturating_sub(1), name, widen);
    let upper = (!upper.is_null())
        .then(|| beside(upper, "upper"))
        .transpose()?;
    let diagonal = list(diagonal, len, "diagonal", widen)?;
    Ok(Polynomial::from_tridiagonal(
        &diagonal,
        &beside(lower, "lower")?,
        upper.as_deref(),
        &Limits::default(),
    )?
    .into())
}

/// det(x I - T), whose roots are the eigenvalues of the tridiagonal matrix T. `diagonal` has `len` entries, and the
/// others one fewer. NULL for `upper` means the same as `lower`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_tridiagonal_real(
    diagonal: *const f64,
    lower: *const f64,
    upper: *const f64,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || {
        tridiagonal([diagonal, lower, upper], len, |re| hcroots_complex {
            re,
            im: 0.0,
        })
    })
}

/// The same for complex entries. NULL for `upper` does not conjugate them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_poly_from_tridiagonal_complex(
    diagonal: *const hcroots_complex,
    lower: *const hcroots_complex,
    upper: *const hcroots_complex,
    len: usize,
    out: *mut *mut hcroots_poly,
) -> hcroots_status {
    construct(out, || tridiagonal([diagonal, lower, upper], len, |z| z))
}

/// The Gauss rule with `len` nodes. Each node and each weight has the bits of `options`, relative to its own size.
/// `total_weight` is the integral of the weight function, or NULL for that of a named family. `low` and `high` move the
/// rule as hcroots_poly_on_interval moves a series, or are both NULL. All three are integers, fractions or decimals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_gauss(
    recurrence: *const hcroots_recurrence,
    len: usize,
    total_weight: *const c_char,
    low: *const c_char,
    high: *const c_char,
    options: *const hcroots_options,
    out: *mut *mut hcroots_rule,
) -> hcroots_status {
    let own = or_default(options);
    construct(out, || {
        let measure = Measure {
            total_weight: optional(total_weight, "total_weight")?,
            interval: match low.is_null() && high.is_null() {
                true => None,
                false => Some([number(low, "low")?, number(high, "high")?]),
            },
        };
        let recurrence = &given(recurrence, "recurrence")?.0;
        Ok(hcroots_rule(crate::gauss(
            recurrence,
            len,
            &measure,
            &own.limits,
            &own.options,
        )?))
    })
}

/// The number of nodes. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_rule_len(rule: *const hcroots_rule) -> usize {
    rule.as_ref().map_or(0, |rule| rule.0.nodes().len())
}

/// Copies the rule in doubles, with bounds on their errors. Any array may be NULL. Fails with HCROOTS_OVERFLOW if a
/// number is too large for a double, or too small to keep its bits in one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_rule_copy(
    rule: *const hcroots_rule,
    nodes: *mut f64,
    weights: *mut f64,
    node_errors: *mut f64,
    weight_errors: *mut f64,
    capacity: usize,
) -> hcroots_status {
    entry(|| {
        let rule = &given(rule, "rule")?.0;
        check_capacity(capacity, rule.nodes().len())?;
        for (out, values) in [nodes, weights, node_errors, weight_errors]
            .into_iter()
            .zip(rule.to_doubles()?)
        {
            Out::optional(out).fill(values);
        }
        Ok(())
    })
}

/// One node and its weight in decimals, with bounds that hold as they are printed. Any output may be NULL.
/// Free each string with hcroots_string_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_rule_get_strings(
    rule: *const hcroots_rule,
    index: usize,
    node: *mut *mut c_char,
    weight: *mut *mut c_char,
    node_error: *mut *mut c_char,
    weight_error: *mut *mut c_char,
) -> hcroots_status {
    entry(|| {
        let [x, w] = given(rule, "rule")?
            .entry(index)?
            .map(DecimalBall::of_value);
        for (out, decimal) in [
            (node, x.re),
            (weight, w.re),
            (node_error, x.radius),
            (weight_error, w.radius),
        ] {
            if !out.is_null() {
                Out::optional(out).set(c_string(decimal.to_string()).into_raw());
            }
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_rule_free(rule: *mut hcroots_rule) {
    release(rule);
}
