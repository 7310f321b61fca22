//! The options handle.

use super::boundary::{
    Outcome, choose, construct, entry, given, hcroots_complex, invalid, null, release, text,
};
use super::status::hcroots_status;
use crate::formats::{parse_number, parse_side};
use crate::{
    ComplexNumber, Covering, ErrorScale, Instructions, Limits, Number, Options, Progress, Region,
    Share, Side,
};
use std::ffi::{c_char, c_int, c_void};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// Goals and limits. Threads may share one while none of them changes it.
#[derive(Clone, Default)]
pub struct hcroots_options {
    pub(super) options: Options,
    pub(super) limits: Limits,
}

pub(super) unsafe fn or_default<'a>(options: *const hcroots_options) -> &'a hcroots_options {
    static DEFAULT: LazyLock<hcroots_options> = LazyLock::new(hcroots_options::default);
    options.as_ref().unwrap_or(&DEFAULT)
}

/// A limit on input or on work.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_limit {
    /// The highest degree that text may ask for. Default 10^8.
    HCROOTS_LIMIT_DEGREE = 0,
    /// The most digits in one number. Default 10^7.
    HCROOTS_LIMIT_DIGITS = 1,
    /// The largest decimal exponent. Default 10^7.
    HCROOTS_LIMIT_EXPONENT = 2,
    /// The deepest nesting of brackets. Default 10^4.
    HCROOTS_LIMIT_NESTING = 3,
    /// The most bytes that an expression, a sparse list or another basis may expand to. Default 2^28.
    HCROOTS_LIMIT_EXPANSION = 4,
    /// The highest working precision, in bits. Default 2^26.
    HCROOTS_LIMIT_PRECISION = 5,
    /// The memory budget, in bytes. Default, and 0: three quarters of what the process can get.
    HCROOTS_LIMIT_MEMORY = 6,
}

/// What a long call is doing.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_stage {
    HCROOTS_STAGE_SEARCHING = 0,
    HCROOTS_STAGE_SEPARATING = 1,
    HCROOTS_STAGE_REFINING = 2,
    HCROOTS_STAGE_EVALUATING = 3,
}

/// The highest instruction set that the library may use. It never uses one that the processor lacks.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_instructions {
    /// The best that the processor has, up to AVX-512 with IFMA. The default.
    HCROOTS_INSTRUCTIONS_BEST = 0,
    /// AVX2 with FMA.
    HCROOTS_INSTRUCTIONS_AVX2 = 1,
    /// Plain code, for any processor.
    HCROOTS_INSTRUCTIONS_PORTABLE = 2,
}

/// The disks that an approximation is built on.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_covering {
    /// Rings from the Newton polygon, tuned for speed. The default.
    HCROOTS_COVERING_TUNED = 0,
    /// Definitions 1 and 2 of the paper exactly, with m = bits.
    HCROOTS_COVERING_PAPER = 1,
}

/// What the error of a value is at most 2^-bits of.
#[repr(C)]
#[allow(dead_code, reason = "C passes these as integers")]
pub enum hcroots_error_scale {
    /// |f|_1 max(1, |z|)^degree. The default.
    HCROOTS_ERROR_SCALE_NORM = 0,
    /// The largest term at |z|.
    HCROOTS_ERROR_SCALE_LARGEST_TERM = 1,
}

/// Gets a hcroots_stage and an estimate, from 0 to 1, of how much of it is done. Returns 0 to go on
/// and anything else to cancel. It runs on the calling thread, and must not throw or jump out.
pub type hcroots_progress_fn =
    Option<unsafe extern "C" fn(data: *mut c_void, stage: u32, fraction: f64) -> c_int>;

unsafe fn update(
    options: *mut hcroots_options,
    change: impl FnOnce(&mut hcroots_options) -> Outcome,
) -> hcroots_status {
    entry(|| change(options.as_mut().ok_or_else(|| null("options"))?))
}

unsafe fn set(options: *mut hcroots_options, change: impl FnOnce(&mut Options)) -> hcroots_status {
    update(options, |handle| {
        change(&mut handle.options);
        Ok(())
    })
}

unsafe fn restrict(
    options: *mut hcroots_options,
    region: impl FnOnce() -> Outcome<Region>,
) -> hcroots_status {
    entry(|| {
        let region = region()?;
        let options = &mut options.as_mut().ok_or_else(|| null("options"))?.options;
        options.region = region.and(options.region.clone());
        Ok(())
    })
}

pub(super) fn exact(z: hcroots_complex) -> crate::Result<ComplexNumber> {
    Ok(ComplexNumber {
        re: Number::from_f64(z.re)?,
        im: Number::from_f64(z.im)?,
    })
}

/// The defaults: 40 bits, all cores, the whole plane, no time limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_new(out: *mut *mut hcroots_options) -> hcroots_status {
    construct(out, || Ok(hcroots_options::default()))
}

/// A copy that can be changed by itself. It calls the same progress callback with the same data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_copy(
    options: *const hcroots_options,
    out: *mut *mut hcroots_options,
) -> hcroots_status {
    construct(out, || Ok(or_default(options).clone()))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_free(options: *mut hcroots_options) {
    release(options);
}

/// Every disk gets radius <= 2^-bits |centre|. 0 asks for isolation only.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_bits(
    options: *mut hcroots_options,
    bits: u32,
) -> hcroots_status {
    set(options, |options| options.bits = bits)
}

/// The most threads to use; 0 means one per core. Roots do not depend on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_threads(
    options: *mut hcroots_options,
    threads: u32,
) -> hcroots_status {
    set(options, |options| options.threads = threads)
}

/// 0 selects the portable kernels in place of the CPU's vector instructions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_simd(
    options: *mut hcroots_options,
    enabled: c_int,
) -> hcroots_status {
    set(options, |options| options.simd = enabled != 0)
}

/// Stops each call after this much wall-clock time. INFINITY, the default, means never.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_time_limit(
    options: *mut hcroots_options,
    seconds: f64,
) -> hcroots_status {
    update(options, |handle| {
        if seconds.is_nan() || seconds < 0.0 {
            return Err(invalid("a time limit must be at least 0 seconds"));
        }
        handle.options.time_limit = Duration::try_from_secs_f64(seconds).ok();
        Ok(())
    })
}

/// Sets one hcroots_limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_limit(
    options: *mut hcroots_options,
    limit: u32,
    value: u64,
) -> hcroots_status {
    let setters: [fn(&mut hcroots_options, u64); 7] = [
        |handle, value| handle.limits.degree = value,
        |handle, value| handle.limits.digits = value,
        |handle, value| handle.limits.exponent = value,
        |handle, value| handle.limits.nesting = value,
        |handle, value| handle.limits.expansion = value,
        |handle, value| handle.options.precision_limit = value.try_into().unwrap_or(u32::MAX),
        |handle, value| handle.options.memory_limit = (value > 0).then_some(value),
    ];
    update(options, |handle| {
        choose(limit, &setters, "hcroots_limit").map(|setter| setter(handle, value))
    })
}

/// Sets the progress callback, or with NULL removes it. `data` must outlive these options and any
/// approximation made with them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_progress(
    options: *mut hcroots_options,
    callback: hcroots_progress_fn,
    data: *mut c_void,
) -> hcroots_status {
    let data = data.expose_provenance();
    set(options, |options| {
        options.progress = callback.map(|callback| {
            let report = move |progress: Progress| {
                callback(
                    std::ptr::with_exposed_provenance_mut(data),
                    progress.stage as u32,
                    progress.fraction,
                ) == 0
            };
            Arc::new(report) as _
        });
    })
}

/// A solve returns only share `index` of `count`, from 0 up: the roots in one sector around the origin. Each root is in
/// exactly one share, so several processes can divide the work. Share 0 of 1 is the default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_share(
    options: *mut hcroots_options,
    index: u32,
    count: u32,
) -> hcroots_status {
    update(options, |handle| {
        handle.options.share = Share::new(index, count)?;
        Ok(())
    })
}

/// Sets the hcroots_instructions. The last bits of a result may depend on them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_instructions(
    options: *mut hcroots_options,
    instructions: u32,
) -> hcroots_status {
    let choices = [
        Instructions::Best,
        Instructions::Avx2,
        Instructions::Portable,
    ];
    let instructions = choose(instructions, &choices, "hcroots_instructions");
    update(options, |handle| {
        instructions.map(|instructions| handle.options.instructions = instructions)
    })
}

/// Sets the hcroots_covering of new approximations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_covering(
    options: *mut hcroots_options,
    covering: u32,
) -> hcroots_status {
    let covering = choose(
        covering,
        &[Covering::Tuned, Covering::Paper],
        "hcroots_covering",
    );
    update(options, |handle| {
        covering.map(|covering| handle.options.covering = covering)
    })
}

/// Sets the hcroots_error_scale of evaluations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_set_error_scale(
    options: *mut hcroots_options,
    scale: u32,
) -> hcroots_status {
    let scale = choose(
        scale,
        &[ErrorScale::Norm, ErrorScale::LargestTerm],
        "hcroots_error_scale",
    );
    update(options, |handle| {
        scale.map(|scale| handle.options.error_scale = scale)
    })
}

/// Asks for real roots only. Each hcroots_options_restrict_ call narrows the region further.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_restrict_real(
    options: *mut hcroots_options,
) -> hcroots_status {
    restrict(options, || Ok(Region::real_axis()))
}

/// Asks for the roots with |z - center| <= radius.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_restrict_disk(
    options: *mut hcroots_options,
    center: hcroots_complex,
    radius: f64,
) -> hcroots_status {
    restrict(options, || {
        Ok(Region::disk(&exact(center)?, &Number::from_f64(radius)?)?)
    })
}

/// Asks for the roots in a closed box. One of no height is an interval. A side may be infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_restrict_box(
    options: *mut hcroots_options,
    lower_left: hcroots_complex,
    upper_right: hcroots_complex,
) -> hcroots_status {
    restrict(options, || {
        let [left, right, bottom, top] =
            [lower_left.re, upper_right.re, lower_left.im, upper_right.im].map(Side::from_f64);
        Ok(Region::between_sides(&[left?, right?, bottom?, top?])?)
    })
}

/// Asks for the roots with a Re z + b Im z <= c.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_restrict_half_plane(
    options: *mut hcroots_options,
    a: f64,
    b: f64,
    c: f64,
) -> hcroots_status {
    restrict(options, || {
        Ok(Region::half_plane(
            &Number::from_f64(a)?,
            &Number::from_f64(b)?,
            &Number::from_f64(c)?,
        )?)
    })
}

/// Integers, fractions or decimals, each named for the messages.
unsafe fn parsed<const N: usize>(
    options: *const hcroots_options,
    strings: [(*const c_char, &str); N],
) -> Outcome<[Number; N]> {
    let limits = &given(options, "options")?.limits;
    let mut numbers = std::array::from_fn(|_| Number::default());
    for (number, (string, name)) in numbers.iter_mut().zip(strings) {
        *number = parse_number(&text(string, name)?, limits).map_err(|error| error.at(name))?;
    }
    Ok(numbers)
}

/// hcroots_options_restrict_disk with integers, fractions or decimals, exactly as written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_restrict_disk_strings(
    options: *mut hcroots_options,
    re: *const c_char,
    im: *const c_char,
    radius: *const c_char,
) -> hcroots_status {
    restrict(options, || {
        let [re, im, radius] = parsed(options, [(re, "re"), (im, "im"), (radius, "radius")])?;
        Ok(Region::disk(&ComplexNumber { re, im }, &radius)?)
    })
}

/// The same for hcroots_options_restrict_box. A side may be "inf" or "-inf".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_restrict_box_strings(
    options: *mut hcroots_options,
    left: *const c_char,
    bottom: *const c_char,
    right: *const c_char,
    top: *const c_char,
) -> hcroots_status {
    restrict(options, || {
        let limits = &given(options.cast_const(), "options")?.limits;
        let side = |string, name: &str| -> Outcome<Side> {
            Ok(parse_side(&text(string, name)?, limits).map_err(|error| error.at(name))?)
        };
        let sides = [
            side(left, "left")?,
            side(right, "right")?,
            side(bottom, "bottom")?,
            side(top, "top")?,
        ];
        Ok(Region::between_sides(&sides)?)
    })
}

/// The same for hcroots_options_restrict_half_plane.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_restrict_half_plane_strings(
    options: *mut hcroots_options,
    a: *const c_char,
    b: *const c_char,
    c: *const c_char,
) -> hcroots_status {
    restrict(options, || {
        let [a, b, c] = parsed(options, [(a, "a"), (b, "b"), (c, "c")])?;
        Ok(Region::half_plane(&a, &b, &c)?)
    })
}

/// Asks for all the roots again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcroots_options_clear_region(
    options: *mut hcroots_options,
) -> hcroots_status {
    set(options, |options| options.region = Region::ALL)
}
