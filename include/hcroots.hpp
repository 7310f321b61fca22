// hcroots for C++17: owning handles, std::complex, contiguous ranges and exceptions.
// Header-only; link with -lhcroots. hcroots.h documents each call in full.
// Include <hcroots_gmp.h> first to get the members that take GMP and MPFR values too.
#ifndef HCROOTS_HPP
#define HCROOTS_HPP

#include "hcroots.h"

#include <complex>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace hcroots {

using Complex = std::complex<double>;
using Condition = hcroots_condition;
using LowerBound = hcroots_lower_bound;

/// Any failure, with the library's message.
class Error : public std::runtime_error {
  public:
    Error(hcroots_status status, const char *message) : std::runtime_error(message), status_(status) {}
    hcroots_status status() const noexcept { return status_; }

  private:
    hcroots_status status_;
};

/// A double or a Complex that was not rounded on its way here. A wider number that no double holds,
/// such as 0.1L or 2^53 + 1, is refused: pass it as a string.
template <class T> class Unrounded {
  public:
    Unrounded() = default;
    template <class From, class = std::enable_if_t<std::is_convertible_v<const From &, T>>>
    Unrounded(const From &x) : value_(checked(x)) {}
    template <class Same = T, class = std::enable_if_t<std::is_same_v<Same, Complex>>>
    Unrounded(Unrounded<double> re, Unrounded<double> im) : value_(re.get(), im.get()) {}
    T get() const { return value_; }

  private:
    template <class From> static T checked(const From &x) {
        if constexpr (!std::is_arithmetic_v<From>) return x;
        else {
            const auto narrow = static_cast<double>(x);
            // Past the largest From there is no way back. NaN and infinity are for the library to refuse.
            const bool past = std::is_integral_v<From> && narrow >= static_cast<double>(std::numeric_limits<From>::max()) + 1;
            if (past || static_cast<From>(narrow) < x || static_cast<From>(narrow) > x)
                throw Error(HCROOTS_INVALID_ARGUMENT, "a number is not a double; pass it as a string");
            return narrow;
        }
    }

    T value_{};
};

/// A view of any contiguous range, or of a braced list, for the length of a call.
template <class T> class Span {
    using Listed = std::conditional_t<std::is_same_v<T, double> || std::is_same_v<T, Complex>, Unrounded<T>, T>;

  public:
    Span() = default;
    Span(const T *data, std::size_t size) : data_(data), size_(size) {}
    Span(const std::initializer_list<Listed> &list) : Span(reinterpret_cast<const T *>(list.begin()), list.size()) {}
    template <class Range, class = std::enable_if_t<std::is_convertible_v<decltype(std::data(std::declval<const Range &>())), const T *>>>
    Span(const Range &range) : Span(std::data(range), std::size(range)) {}
    const T *data() const { return data_; }
    std::size_t size() const { return size_; }

  private:
    const T *data_ = nullptr;
    std::size_t size_ = 0;
};

namespace detail {

// What a progress callback threw. It runs on the calling thread, and must not unwind through the library.
inline thread_local std::exception_ptr thrown;

inline void check(hcroots_status status) {
    if (thrown) std::rethrow_exception(std::exchange(thrown, nullptr));
    if (status != HCROOTS_OK) throw Error(status, hcroots_last_error());
}

template <class T, class Make> std::shared_ptr<T> adopt(void (*release)(T *), Make make) {
    T *raw = nullptr;
    const hcroots_status status = make(&raw);
    std::shared_ptr<T> handle(raw, release);
    check(status);
    return handle;
}

inline hcroots_complex raw(Complex z) { return {z.real(), z.imag()}; }
inline const hcroots_complex *raw(const Complex *z) { return reinterpret_cast<const hcroots_complex *>(z); }
inline hcroots_complex *raw(Complex *z) { return reinterpret_cast<hcroots_complex *>(z); }

inline void require(bool holds, const char *message) {
    if (!holds) throw Error(HCROOTS_INVALID_ARGUMENT, message);
}

inline const char *raw(const std::string &number) {
    require(number.find('\0') == std::string::npos, "a number holds a NUL");
    return number.c_str();
}

using OptionalNumber = std::optional<std::string>;
inline const char *raw_or_null(const OptionalNumber &number) { return number ? raw(*number) : nullptr; }

// Runs the callback of a polynomial, perhaps on another thread, and lets nothing unwind.
template <class Work> int guarded(Work work) noexcept {
    try {
        return work(), 0;
    } catch (const std::exception &error) {
        return hcroots_callback_fail(error.what());
    } catch (...) {
        return hcroots_callback_fail("it threw an exception");
    }
}

template <class T> void release(void *data) { delete static_cast<T *>(data); }

// C strings for `size` numbers; none stands for NULL.
class Strings {
  public:
    Strings(Span<std::string> strings, std::size_t size) {
        require(strings.size() == size || strings.size() == 0, "the lists differ in length");
        for (std::size_t i = 0; i < strings.size(); i++) pointers_.push_back(raw(strings.data()[i]));
    }
    const char *const *get() const { return pointers_.empty() ? nullptr : pointers_.data(); }

  private:
    std::vector<const char *> pointers_;
};

} // namespace detail

inline std::string version() { return hcroots_version(); }

/// Goals and limits. Setters chain.
class Options {
  public:
    /// Returns whether to go on. What it throws cancels the call and comes out of it.
    using Progress = std::function<bool(hcroots_stage, double)>;

    Options() = default;
    Options(Options &&) = default;
    Options &operator=(Options &&) = default;
    /// A copy is changed by itself, and shares only the progress callback.
    Options(const Options &other) : progress_(other.progress_) {
        hcroots_options *raw = nullptr;
        if (other.handle_) detail::check(hcroots_options_copy(other.get(), &raw));
        handle_.reset(raw);
    }
    Options &operator=(const Options &other) { return *this = Options(other); }

    Options &bits(std::uint32_t bits) { return set(hcroots_options_set_bits, bits); }
    Options &threads(std::uint32_t threads) { return set(hcroots_options_set_threads, threads); }
    /// Only the roots in one of `count` sectors, from 0 up, so that processes can divide a solve.
    Options &share(std::uint32_t index, std::uint32_t count) { return set(hcroots_options_set_share, index, count); }
    Options &simd(bool enabled) { return set(hcroots_options_set_simd, enabled); }
    Options &time_limit(double seconds) { return set(hcroots_options_set_time_limit, seconds); }
    Options &limit(hcroots_limit which, std::uint64_t value) { return set(hcroots_options_set_limit, which, value); }
    Options &instructions(hcroots_instructions highest) { return set(hcroots_options_set_instructions, highest); }
    Options &covering(hcroots_covering covering) { return set(hcroots_options_set_covering, covering); }
    Options &error_scale(hcroots_error_scale scale) { return set(hcroots_options_set_error_scale, scale); }
    Options &real_only() { return set(hcroots_options_restrict_real); }
    Options &in_disk(Unrounded<Complex> center, Unrounded<double> radius) {
        return set(hcroots_options_restrict_disk, detail::raw(center.get()), radius.get());
    }
    Options &in_box(Unrounded<Complex> lower_left, Unrounded<Complex> upper_right) {
        return set(hcroots_options_restrict_box, detail::raw(lower_left.get()), detail::raw(upper_right.get()));
    }
    Options &in_half_plane(Unrounded<double> a, Unrounded<double> b, Unrounded<double> c) {
        return set(hcroots_options_restrict_half_plane, a.get(), b.get(), c.get());
    }
    /// The same from integers, fractions or decimals, exactly as written.
    Options &in_disk_strings(const std::string &re, const std::string &im, const std::string &radius) {
        return set(hcroots_options_restrict_disk_strings, detail::raw(re), detail::raw(im), detail::raw(radius));
    }
    Options &in_box_strings(const std::string &left, const std::string &bottom, const std::string &right, const std::string &top) {
        return set(hcroots_options_restrict_box_strings, detail::raw(left), detail::raw(bottom), detail::raw(right), detail::raw(top));
    }
    Options &in_half_plane_strings(const std::string &a, const std::string &b, const std::string &c) {
        return set(hcroots_options_restrict_half_plane_strings, detail::raw(a), detail::raw(b), detail::raw(c));
    }
    Options &everywhere() { return set(hcroots_options_clear_region); }
    Options &progress(Progress callback) {
        progress_ = std::make_shared<Progress>(std::move(callback));
        return set(hcroots_options_set_progress, *progress_ ? report : nullptr, progress_.get());
    }
    const hcroots_options *get() const { return handle_.get(); }

  private:
    friend class Approximation;

    template <class Setter, class... Values> Options &set(Setter setter, Values... values) {
        if (!handle_) {
            hcroots_options *raw;
            detail::check(hcroots_options_new(&raw));
            handle_.reset(raw);
        }
        detail::check(setter(handle_.get(), values...));
        return *this;
    }

    static int report(void *callback, std::uint32_t stage, double fraction) {
        try {
            return !(*static_cast<Progress *>(callback))(static_cast<hcroots_stage>(stage), fraction);
        } catch (...) {
            detail::thrown = std::current_exception();
            return 1;
        }
    }

    std::unique_ptr<hcroots_options, void (*)(hcroots_options *)> handle_{nullptr, hcroots_options_free};
    std::shared_ptr<Progress> progress_;
};

/// What a callback returns: a value and a bound on its error, both times 2^exponent.
struct Enclosure {
    Complex value;
    double error;
    std::int64_t exponent = 0;
};

namespace detail {

template <class Function> int in_doubles(void *data, const hcroots_complex *z, hcroots_complex *value, double *error, std::int64_t *exponent) {
    return guarded([&] {
        const Enclosure own = (*static_cast<Function *>(data))(Complex(z->re, z->im));
        *value = raw(own.value), *error = own.error, *exponent = own.exponent;
    });
}

#ifdef HCROOTS_GMP_H
template <class Function> int in_mpfr(void *data, mpfr_srcptr re, mpfr_srcptr im, mpfr_ptr value_re, mpfr_ptr value_im, mpfr_ptr error) {
    return guarded([&] { (*static_cast<Function *>(data))(re, im, value_re, value_im, error); });
}
#endif

} // namespace detail

/// A value in a function that Polynomial::trace is following. It mixes with numbers, each taken exactly.
class Term {
    template <class T> using Operand = std::enable_if_t<std::is_convertible_v<const T &, Unrounded<Complex>> || std::is_same_v<T, Term>, Term>;
    template <class A, class B> using Result = std::enable_if_t<std::is_same_v<A, Term> || std::is_same_v<B, Term>, std::common_type_t<Operand<A>, Operand<B>>>;

  public:
    /// A constant from integers, fractions or decimals, exactly as written.
    Term constant(const std::string &re, const std::string &im = "0") const {
        return extend(hcroots_formula_constant_strings, detail::raw(re), detail::raw(im));
    }

    template <class A, class B> friend Result<A, B> operator+(const A &a, const B &b) { return combine(HCROOTS_ADD, a, b); }
    template <class A, class B> friend Result<A, B> operator-(const A &a, const B &b) { return combine(HCROOTS_SUBTRACT, a, b); }
    template <class A, class B> friend Result<A, B> operator*(const A &a, const B &b) { return combine(HCROOTS_MULTIPLY, a, b); }
    template <class A, class B> friend Result<A, B> operator/(const A &a, const B &b) { return combine(HCROOTS_DIVIDE, a, b); }
    template <class T> Operand<T> &operator=(const T &x) { return *this = own(x); }
    template <class T> Operand<T> &operator+=(const T &x) { return *this = *this + x; }
    template <class T> Operand<T> &operator-=(const T &x) { return *this = *this - x; }
    template <class T> Operand<T> &operator*=(const T &x) { return *this = *this * x; }
    template <class T> Operand<T> &operator/=(const T &x) { return *this = *this / x; }
    Term operator+() const { return *this; }
    Term operator-() const { return 0 - *this; }

    template <class Whole, class = std::enable_if_t<std::is_integral_v<Whole>>> friend Term pow(const Term &a, Whole exponent) {
        detail::require(exponent > 0 || exponent == 0, "a negative power does not give a polynomial");
        return a.extend(hcroots_formula_power, a.step_, static_cast<std::uint64_t>(exponent));
    }

    /// As in `decltype(x) sum = 0`. Only a function that is being traced can make one.
    template <class T, class = std::enable_if_t<std::is_convertible_v<const T &, Unrounded<Complex>>>> Term(const T &x) : Term(traced(), 0) {
        *this = own(x);
    }
    Term() : Term(0) {}

  private:
    friend class Polynomial;
    using Formula = std::shared_ptr<hcroots_formula>;
    Term(Formula formula, std::size_t step) : formula_(std::move(formula)), step_(step) {
        detail::require(formula_ != nullptr, "a Term can only be made in a function that is being traced");
    }

    static Formula &traced() {
        thread_local Formula formula;
        return formula;
    }

    template <class Call, class... Values> Term extend(Call call, Values... values) const {
        std::size_t step;
        detail::check(call(formula_.get(), values..., &step));
        return Term(formula_, step);
    }

    template <class T> Term own(const T &x) const {
        if constexpr (std::is_same_v<T, Term>) {
            detail::require(x.formula_ == formula_, "the values belong to different traces");
            return x;
        } else return extend(hcroots_formula_constant, detail::raw(Unrounded<Complex>(x).get()));
    }

    template <class A, class B> static Term combine(hcroots_operation operation, const A &a, const B &b) {
        if constexpr (std::is_same_v<A, Term>) return a.extend(hcroots_formula_operation, operation, a.step_, a.own(b).step_);
        else return combine(operation, b.own(a), b);
    }

    Formula formula_;
    std::size_t step_;
};

/// The polynomials P_0 = 1 and P_(k+1) = (a_k x + b_k) P_k - c_k P_(k-1). Copies share it.
class Recurrence {
  public:
    /// "chebyshev", "legendre", "jacobi", "laguerre", "hermite" or "hermite_e". The parameters are integers, fractions or decimals.
    Recurrence(const std::string &name, const detail::OptionalNumber &alpha = {}, const detail::OptionalNumber &beta = {}) {
        detail::require(name.find('\0') == std::string::npos, "the name holds a NUL");
        adopt(hcroots_recurrence_named, name.c_str(), detail::raw_or_null(alpha), detail::raw_or_null(beta));
    }
    Recurrence(const char *name) : Recurrence(std::string(name)) {}
    static Recurrence from_complex(Span<Complex> a, Span<Complex> b, Span<Complex> c) {
        detail::require(a.size() == b.size() && a.size() == c.size(), "the lists of a recurrence differ in length");
        return Recurrence().adopt(hcroots_recurrence_from_complex, detail::raw(a.data()), detail::raw(b.data()), detail::raw(c.data()), a.size());
    }
    /// From all of a, then b, then c.
    static Recurrence from_strings(Span<std::string> re, Span<std::string> im = {}, const Options &options = {}) {
        detail::require(re.size() % 3 == 0, "the lists of a recurrence differ in length");
        return Recurrence().adopt(hcroots_recurrence_from_strings, detail::Strings(re, re.size()).get(), detail::Strings(im, re.size()).get(),
                                  re.size() / 3, options.get());
    }
    const hcroots_recurrence *get() const { return handle_.get(); }

  private:
    Recurrence() = default;
    template <class Constructor, class... Values> Recurrence &adopt(Constructor constructor, Values... values) {
        handle_ = detail::adopt(hcroots_recurrence_free, [&](hcroots_recurrence **out) { return constructor(values..., out); });
        return *this;
    }
    std::shared_ptr<hcroots_recurrence> handle_;
};

/// An immutable polynomial, constant term first. Copies share it.
class Polynomial {
  public:
    static Polynomial from_real(Span<double> coeffs) { return make(hcroots_poly_from_real, coeffs.data(), coeffs.size()); }
    static Polynomial from_complex(Span<Complex> coeffs) {
        return make(hcroots_poly_from_complex, detail::raw(coeffs.data()), coeffs.size());
    }
    static Polynomial from_strings(Span<std::string> re, Span<std::string> im = {}, hcroots_form form = HCROOTS_FORM_MONOMIAL,
                                   const Options &options = {}) {
        return make(hcroots_poly_from_form, form, detail::Strings(re, re.size()).get(), detail::Strings(im, re.size()).get(),
                    re.size(), options.get());
    }
    static Polynomial from_chebyshev_real(Span<double> coeffs, Unrounded<double> low = -1, Unrounded<double> high = 1) {
        return make(hcroots_poly_from_chebyshev_real, coeffs.data(), coeffs.size(), low.get(), high.get());
    }
    static Polynomial from_chebyshev_complex(Span<Complex> coeffs, Unrounded<double> low = -1, Unrounded<double> high = 1) {
        return make(hcroots_poly_from_chebyshev_complex, detail::raw(coeffs.data()), coeffs.size(), low.get(), high.get());
    }
    static Polynomial from_secular(Span<Complex> weights, Span<Complex> poles) {
        detail::require(weights.size() == poles.size(), "the lists differ in length");
        return make(hcroots_poly_from_secular, detail::raw(weights.data()), detail::raw(poles.data()), poles.size());
    }
    /// det(x I - T), whose roots are the eigenvalues of the tridiagonal matrix T. `upper` defaults to `lower`.
    static Polynomial from_tridiagonal_real(Span<double> diagonal, Span<double> lower, Span<double> upper = {}) {
        return make(hcroots_poly_from_tridiagonal_real, diagonal.data(), lower.data(), checked_upper(diagonal, lower, upper), diagonal.size());
    }
    static Polynomial from_tridiagonal_complex(Span<Complex> diagonal, Span<Complex> lower, Span<Complex> upper = {}) {
        return make(hcroots_poly_from_tridiagonal_complex, detail::raw(diagonal.data()), detail::raw(lower.data()),
                    detail::raw(checked_upper(diagonal, lower, upper)), diagonal.size());
    }
    /// From a generic function of one variable, such as `[](auto x) { return x * x + 1; }`. It is called once, on a Term.
    template <class Function> static Polynomial trace(Function &&function, const Options &options = {}) {
        struct Scope {
            Term::Formula outer;
            ~Scope() { Term::traced() = std::move(outer); }
        };
        const Term x(detail::adopt(hcroots_formula_free, [&](hcroots_formula **out) { return hcroots_formula_new(options.get(), out); }), 0);
        const Scope scope{std::exchange(Term::traced(), x.formula_)};
        return make(hcroots_poly_from_formula_within, x.formula_.get(), x.own(function(x)).step_, options.get());
    }
    static Polynomial from_sparse(Span<std::uint64_t> powers, Span<std::string> re, Span<std::string> im = {},
                                  const Options &options = {}) {
        return make(hcroots_poly_from_sparse, powers.data(), detail::Strings(re, powers.size()).get(),
                    detail::Strings(im, powers.size()).get(), powers.size(), options.get());
    }
    static Polynomial from_expression(const std::string &expression, const Options &options = {}) {
        detail::require(expression.find('\0') == std::string::npos, "the expression holds a NUL");
        return make(hcroots_poly_from_expression, expression.c_str(), options.get());
    }
    /// From the contents of a file; `flags` combines hcroots_parse_flag.
    static Polynomial parse(std::string_view contents, std::uint32_t flags = 0, const Options &options = {}) {
        return make(hcroots_poly_parse, contents.data(), contents.size(), flags, options.get());
    }
    /// From one column of a table, by its name or by its number from 1, such as "2".
    static Polynomial parse_column(std::string_view contents, const std::string &column, std::uint32_t flags = 0,
                                   const Options &options = {}) {
        detail::require(column.find('\0') == std::string::npos, "the column holds a NUL");
        return make(hcroots_poly_parse_column, contents.data(), contents.size(), column.c_str(), flags, options.get());
    }
    static Polynomial mandelbrot(std::uint64_t degree, const Options &options = {}) {
        return make(hcroots_poly_mandelbrot, degree, options.get());
    }
#ifdef HCROOTS_GMP_H
    /// From consecutive mpz_t, mpq_t or mpfr_t values, passed as their first; `im` may be null.
    template <class T>
    static Polynomial from_gmp(const T *re, const std::common_type_t<T> *im, std::size_t len,
                               hcroots_form form = HCROOTS_FORM_MONOMIAL, const Options &options = {}) {
        if constexpr (std::is_same_v<T, __mpz_struct>) return make(hcroots_poly_from_mpz, form, re, im, len, options.get());
        else if constexpr (std::is_same_v<T, __mpq_struct>) return make(hcroots_poly_from_mpq, form, re, im, len, options.get());
        else return make(hcroots_poly_from_mpfr, form, re, im, len, options.get());
    }
#endif

    /// From a callable that takes a Complex and returns an Enclosure; `flags` combines hcroots_callback_flag.
    /// The disks are proved only if its bounds, the degree, the leading coefficient and the flags are right. A solve
    /// tests the last three against a few values. What it throws stops the solve, whose message names it.
    template <class Function>
    static Polynomial from_callback(std::size_t degree, Complex leading, Function function, std::uint32_t flags = 0, Span<Complex> starts = {}) {
        detail::require(starts.size() == degree || starts.size() == 0, "a callback needs a start for each root, or none");
        return make(hcroots_poly_from_callback, degree, detail::raw(leading), flags, starts.size() ? detail::raw(starts.data()) : nullptr,
                    detail::in_doubles<Function>, new Function(std::move(function)), detail::release<Function>);
    }
    /// The same callback with a callable that returns an Enclosure of its derivative.
    template <class Function> Polynomial with_derivative(Function function) const {
        return make(hcroots_poly_with_derivative, get(), detail::in_doubles<Function>, new Function(std::move(function)), detail::release<Function>);
    }
#ifdef HCROOTS_GMP_H
    /// The same callback with a callable in MPFR too, which takes `(re, im, value_re, value_im, error)`.
    template <class Function> Polynomial with_mpfr_callback(Function function) const {
        return make(hcroots_poly_with_mpfr_callback, get(), detail::in_mpfr<Function>, new Function(std::move(function)), detail::release<Function>);
    }
    /// And with such a callable for its derivative.
    template <class Function> Polynomial with_mpfr_derivative(Function function) const {
        return make(hcroots_poly_with_mpfr_derivative, get(), detail::in_mpfr<Function>, new Function(std::move(function)), detail::release<Function>);
    }
#endif

    /// All the polynomials within these error bars: a share of each coefficient, a bound for all, and one for each,
    /// from the constant term up.
    Polynomial with_errors(Unrounded<double> relative, Unrounded<double> absolute = 0, Span<double> each = {}) const {
        return make(hcroots_poly_with_errors, get(), relative.get(), absolute.get(), each.data(), each.size());
    }
    Polynomial with_errors_strings(const std::string &relative, const std::string &absolute = "0", Span<std::string> each = {}) const {
        return make(hcroots_poly_with_errors_strings, get(), detail::raw(relative), detail::raw(absolute),
                    detail::Strings(each, each.size()).get(), each.size());
    }
    /// The same for a bound on each coefficient, listed in the order of the text or the sparse list that they came from.
    Polynomial with_listed_errors(Span<double> listed) const {
        return make(hcroots_poly_with_listed_errors, get(), listed.data(), listed.size());
    }
    Polynomial with_listed_errors_strings(Span<std::string> listed) const {
        return make(hcroots_poly_with_listed_errors_strings, get(), detail::Strings(listed, listed.size()).get(), listed.size());
    }
    /// The sum of c_k P_k, for its own coefficients c_k.
    Polynomial as_series(const Recurrence &basis, const Options &options = {}) const {
        return make(hcroots_poly_as_series, get(), basis.get(), options.get());
    }
    /// A series on another interval, whose ends are integers, fractions or decimals.
    Polynomial on_interval(const std::string &low, const std::string &high) const {
        return make(hcroots_poly_on_interval, get(), detail::raw(low), detail::raw(high));
    }

    std::size_t degree() const { return hcroots_poly_degree(get()); }
    bool is_real() const { return hcroots_poly_is_real(get()); }
    /// What the reader passed over or had to guess in the text that it came from, a sentence to a line.
    std::string notes() const { return hcroots_poly_notes(get()); }
    const hcroots_poly *get() const { return handle_.get(); }

  private:
    Polynomial() = default;
    template <class T> static const T *checked_upper(Span<T> diagonal, Span<T> lower, Span<T> upper) {
        detail::require(lower.size() + 1 == diagonal.size() && (upper.size() == lower.size() || upper.size() == 0),
                        "lower and upper need one entry fewer than the diagonal");
        return upper.size() ? upper.data() : nullptr;
    }

    template <class Constructor, class... Values> static Polynomial make(Constructor constructor, Values... values) {
        Polynomial poly;
        poly.handle_ = detail::adopt(hcroots_poly_free, [&](hcroots_poly **out) { return constructor(values..., out); });
        return poly;
    }

    std::shared_ptr<hcroots_poly> handle_;
};

/// A disk in doubles that holds one distinct root or, with error bars, `count` roots.
struct Disk {
    Complex center;
    double radius;
    std::size_t count;
    /// Empty where it is not known, which happens only with complex coefficients or with error bars.
    std::optional<bool> real;
    bool on_border;
};

/// A disk in decimals, for which the promise holds exactly as printed.
struct DecimalDisk {
    std::string re, im, radius;
};

/// Proved disks, sorted by real part and then imaginary part. Copies share them.
class Roots {
  public:
    std::size_t size() const { return hcroots_roots_len(get()); }
    bool is_complete() const { return hcroots_roots_is_complete(get()); }

    /// It fails if error bars leave open whether some roots are in the region, since bare numbers cannot say which.
    std::vector<Complex> centers() const {
        for (const bool is_undecided : undecided())
            detail::require(!is_undecided, "the error bars leave open whether some roots are in the region; use disks() and undecided()");
        std::vector<Complex> centers(size());
        detail::check(hcroots_roots_copy(get(), detail::raw(centers.data()), nullptr, nullptr, size()));
        return centers;
    }

    std::vector<std::size_t> counts() const {
        std::vector<std::size_t> counts(size());
        detail::check(hcroots_roots_copy(get(), nullptr, nullptr, counts.data(), size()));
        return counts;
    }

    std::vector<Disk> disks() const {
        std::vector<Complex> centers(size());
        std::vector<double> radii(size());
        std::vector<std::size_t> counts(size());
        std::vector<std::uint32_t> flags(size());
        detail::check(hcroots_roots_copy(get(), detail::raw(centers.data()), radii.data(), counts.data(), size()));
        detail::check(hcroots_roots_copy_flags(get(), flags.data(), size()));
        std::vector<Disk> disks(size());
        for (std::size_t i = 0; i < disks.size(); i++) {
            disks[i] = {centers[i], radii[i], counts[i], std::nullopt, (flags[i] & HCROOTS_ROOT_ON_BORDER) != 0};
            if (flags[i] & (HCROOTS_ROOT_REAL | HCROOTS_ROOT_NOT_REAL)) disks[i].real = (flags[i] & HCROOTS_ROOT_REAL) != 0;
        }
        return disks;
    }

    /// The disks in order, as `disks` gives them. They are copied once, for a Roots and all its copies.
    std::vector<Disk>::const_iterator begin() const { return listed().begin(); }
    std::vector<Disk>::const_iterator end() const { return listed().end(); }
    Disk operator[](std::size_t index) const {
        detail::require(index < size(), "there is no disk with that index");
        return listed()[index];
    }

    /// For each disk, whether error bars leave open if its roots are in the region.
    std::vector<bool> undecided() const { return flagged(HCROOTS_ROOT_UNDECIDED); }
    /// For each disk, whether error bars keep it wider than asked.
    std::vector<bool> limited() const { return flagged(HCROOTS_ROOT_LIMITED); }

    DecimalDisk decimal(std::size_t index) const {
        using Owned = std::unique_ptr<char, void (*)(char *)>;
        char *re, *im, *radius;
        detail::check(hcroots_roots_get_strings(get(), index, &re, &im, &radius));
        const Owned owned[] = {{re, hcroots_string_free}, {im, hcroots_string_free}, {radius, hcroots_string_free}};
        return {owned[0].get(), owned[1].get(), owned[2].get()};
    }

#ifdef HCROOTS_GMP_H
    std::uint32_t precision(std::size_t index) const {
        std::uint32_t bits;
        detail::check(hcroots_roots_get_precision(get(), index, &bits));
        return bits;
    }
    void get_mpfr(std::size_t index, mpfr_ptr re, mpfr_ptr im, mpfr_ptr radius = nullptr) const {
        detail::check(hcroots_roots_get_mpfr(get(), index, re, im, radius));
    }
#endif

    Roots refine(const Options &options) const { return make(hcroots_roots_refine, get(), options); }

    std::vector<Condition> condition(const Options &options = {}) const {
        std::vector<Condition> conditions(size());
        detail::check(hcroots_roots_condition(get(), options.get(), conditions.data(), size(), nullptr));
        return conditions;
    }

    Condition worst_condition(const Options &options = {}) const {
        Condition worst;
        detail::check(hcroots_roots_condition(get(), options.get(), nullptr, 0, &worst));
        return worst;
    }

    LowerBound lower_bound() const {
        LowerBound bound;
        detail::check(hcroots_roots_lower_bound(get(), &bound));
        return bound;
    }

    const hcroots_roots *get() const { return handle_.get(); }

  private:
    friend Roots solve(const Polynomial &, const Options &);
    explicit Roots(hcroots_roots *raw) : handle_(raw, hcroots_roots_free) {}
    template <class Solver, class From> static Roots make(Solver solver, From from, const Options &options);

    std::vector<bool> flagged(std::uint32_t flag) const {
        std::vector<std::uint32_t> flags(size());
        detail::check(hcroots_roots_copy_flags(get(), flags.data(), size()));
        for (std::uint32_t &own : flags) own &= flag;
        return {flags.begin(), flags.end()};
    }

    struct Listed {
        std::mutex lock;
        std::vector<Disk> disks;
    };

    const std::vector<Disk> &listed() const {
        const std::lock_guard<std::mutex> held(listed_->lock);
        if (listed_->disks.size() != size()) listed_->disks = disks();
        return listed_->disks;
    }

    std::shared_ptr<hcroots_roots> handle_;
    std::shared_ptr<Listed> listed_ = std::make_shared<Listed>();
};

/// A solve that a limit or the callback stopped, with the disks that it had proved.
class Stopped : public Error {
  public:
    Stopped(hcroots_status status, Roots proved) : Error(status, hcroots_last_error()), proved_(std::move(proved)) {}
    const Roots &proved() const noexcept { return proved_; }

  private:
    Roots proved_;
};

template <class Solver, class From> Roots Roots::make(Solver solver, From from, const Options &options) {
    hcroots_roots *raw = nullptr;
    const hcroots_status status = solver(from, options.get(), &raw);
    Roots roots(raw);
    if (status != HCROOTS_OK && raw && !detail::thrown) throw Stopped(status, std::move(roots));
    detail::check(status);
    return roots;
}

inline Roots solve(const Polynomial &poly, const Options &options = {}) { return Roots::make(hcroots_solve, poly.get(), options); }

/// What a Gauss rule integrates against, besides its recurrence. The numbers are integers, fractions or decimals.
struct Measure {
    /// The integral of the weight function. A named family has its own.
    std::optional<std::string> total_weight = {};
    /// The ends of the interval that the rule is moved to.
    std::optional<std::string> low = {}, high = {};
};

/// The nodes of a Gauss rule in ascending order and their weights, with proved bounds. Copies share them.
class Rule {
  public:
    struct Doubles {
        std::vector<double> nodes, weights, node_errors, weight_errors;
    };
    struct Decimal {
        std::string node, weight, node_error, weight_error;
    };

    std::size_t size() const { return hcroots_rule_len(get()); }
    /// It fails if a number is too large for a double, or too small to keep its bits in one.
    Doubles doubles() const {
        const std::vector<double> blank(size());
        Doubles all{blank, blank, blank, blank};
        detail::check(hcroots_rule_copy(get(), all.nodes.data(), all.weights.data(), all.node_errors.data(), all.weight_errors.data(), size()));
        return all;
    }
    Decimal decimal(std::size_t index) const {
        char *texts[4];
        detail::check(hcroots_rule_get_strings(get(), index, &texts[0], &texts[1], &texts[2], &texts[3]));
        const std::unique_ptr<char, void (*)(char *)> owned[] = {
            {texts[0], hcroots_string_free}, {texts[1], hcroots_string_free}, {texts[2], hcroots_string_free}, {texts[3], hcroots_string_free}};
        return {owned[0].get(), owned[1].get(), owned[2].get(), owned[3].get()};
    }
#ifdef HCROOTS_GMP_H
    void get_mpfr(std::size_t index, mpfr_ptr node, mpfr_ptr weight, mpfr_ptr node_error = nullptr, mpfr_ptr weight_error = nullptr) const {
        detail::check(hcroots_rule_get_mpfr(get(), index, node, weight, node_error, weight_error));
    }
#endif
    const hcroots_rule *get() const { return handle_.get(); }

  private:
    friend Rule gauss(const Recurrence &, std::size_t, const Options &, const Measure &);
    explicit Rule(std::shared_ptr<hcroots_rule> handle) : handle_(std::move(handle)) {}
    std::shared_ptr<hcroots_rule> handle_;
};

/// Each node and each weight has the bits of `options`, relative to its own size.
inline Rule gauss(const Recurrence &basis, std::size_t nodes, const Options &options = {}, const Measure &measure = {}) {
    return Rule(detail::adopt(hcroots_rule_free, [&](hcroots_rule **out) {
        return hcroots_gauss(basis.get(), nodes, detail::raw_or_null(measure.total_weight), detail::raw_or_null(measure.low),
                             detail::raw_or_null(measure.high), options.get(), out);
    }));
}

/// Roots in a region, with multiplicity.
struct Count {
    std::size_t inside, on_border;
};

inline Count count(const Polynomial &poly, const Options &options) {
    Count count{};
    detail::check(hcroots_count(poly.get(), options.get(), &count.inside, &count.on_border));
    return count;
}

/// The same where error bars may leave roots on either side, which `count` takes for a failure.
struct CountWithUndecided {
    std::size_t inside, on_border, undecided;
};

inline CountWithUndecided count_with_undecided(const Polynomial &poly, const Options &options) {
    CountWithUndecided count{};
    detail::check(hcroots_count_with_undecided(poly.get(), options.get(), &count.inside, &count.on_border, &count.undecided));
    return count;
}

/// Polynomial k has degrees[k] roots, from index k (len - 1) on. They are doubles, however many bits are asked for.
struct Batch {
    std::vector<Complex> centers;
    std::vector<double> radii;
    std::vector<std::size_t> degrees;
};

/// A batch in which an invalid polynomial has a status other than HCROOTS_OK, and no root. Unused places are NaN.
struct BatchWithStatuses : Batch {
    std::vector<hcroots_status> statuses;
};

namespace detail {
inline std::size_t rows(std::size_t size, std::size_t len) {
    require(len > 0 && size % len == 0, "the coefficients are not a whole number of polynomials");
    return size / len;
}

template <class Solver, class T, class... Statuses>
Batch batch(Solver solver, const T *coeffs, std::size_t size, std::size_t len, const Options &options, Statuses... statuses) {
    const std::size_t count = rows(size, len);
    Batch batch{std::vector<Complex>(size - count), std::vector<double>(size - count), std::vector<std::size_t>(count)};
    check(solver(coeffs, len, count, options.get(), raw(batch.centers.data()), batch.radii.data(), batch.degrees.data(), statuses...));
    return batch;
}

template <class Solver, class T>
BatchWithStatuses batch_with_statuses(Solver solver, const T *coeffs, std::size_t size, std::size_t len, const Options &options) {
    std::vector<hcroots_status> statuses(rows(size, len));
    Batch solved = batch(solver, coeffs, size, len, options, statuses.data());
    return {std::move(solved), std::move(statuses)};
}
} // namespace detail

/// Solves consecutive polynomials of `len` coefficients each.
inline Batch solve_batch_real(Span<double> coeffs, std::size_t len, const Options &options = {}) {
    return detail::batch(hcroots_solve_batch_real, coeffs.data(), coeffs.size(), len, options);
}

inline Batch solve_batch_complex(Span<Complex> coeffs, std::size_t len, const Options &options = {}) {
    return detail::batch(hcroots_solve_batch_complex, detail::raw(coeffs.data()), coeffs.size(), len, options);
}

/// The same, but a polynomial that is zero or not finite, or has a root beyond the range of doubles, does not fail the call.
inline BatchWithStatuses solve_batch_real_with_statuses(Span<double> coeffs, std::size_t len, const Options &options = {}) {
    return detail::batch_with_statuses(hcroots_solve_batch_real_with_statuses, coeffs.data(), coeffs.size(), len, options);
}

inline BatchWithStatuses solve_batch_complex_with_statuses(Span<Complex> coeffs, std::size_t len, const Options &options = {}) {
    return detail::batch_with_statuses(hcroots_solve_batch_complex_with_statuses, detail::raw(coeffs.data()), coeffs.size(), len, options);
}

inline LowerBound lower_bound(Span<Complex> roots) {
    LowerBound bound;
    detail::check(hcroots_points_lower_bound(detail::raw(roots.data()), roots.size(), &bound));
    return bound;
}

/// Values with bounds on their errors. If there are exponents, both are times 2^exponent.
struct Values {
    std::vector<Complex> values;
    std::vector<double> errors;
    std::vector<std::int64_t> exponents;
};

struct Piece : hcroots_piece {
    std::vector<Complex> coefficients;
};

/// A polynomial made ready to be evaluated many times, from any threads. Copies share it.
class Approximation {
  public:
    Approximation(const Polynomial &poly, std::uint32_t bits, const Options &options = {})
        : progress_(options.progress_), handle_(detail::adopt(hcroots_approx_free, [&](hcroots_approx **out) {
              return hcroots_approx_new(poly.get(), bits, options.get(), out);
          })) {}

    Values evaluate(Span<Complex> points, hcroots_quantity quantity = HCROOTS_VALUE) const { return run(points, quantity, false); }
    /// As mantissas and exponents, which never overflow.
    Values evaluate_wide(Span<Complex> points, hcroots_quantity quantity = HCROOTS_VALUE) const { return run(points, quantity, true); }
    Complex operator()(Unrounded<Complex> point) const { return evaluate({point}).values[0]; }
    /// At integers, fractions or decimals, exactly as written. The errors include their rounding.
    Values evaluate_strings(Span<std::string> re, Span<std::string> im = {}, hcroots_quantity quantity = HCROOTS_VALUE) const {
        Values out{std::vector<Complex>(re.size()), std::vector<double>(re.size()), {}};
        detail::check(hcroots_approx_eval_strings(get(), quantity, detail::Strings(re, re.size()).get(), detail::Strings(im, re.size()).get(),
                                                  re.size(), detail::raw(out.values.data()), out.errors.data(), nullptr));
        return out;
    }

    std::size_t piece_count() const { return hcroots_approx_piece_count(get()); }
    std::size_t memory() const { return hcroots_approx_memory(get()); }

    std::optional<std::size_t> find_piece(Complex point) const {
        std::size_t index;
        detail::check(hcroots_approx_find_piece(get(), detail::raw(point), &index));
        return index == SIZE_MAX ? std::nullopt : std::optional(index);
    }

    Piece piece(std::size_t index) const {
        Piece piece{};
        detail::check(hcroots_approx_get_piece(get(), index, &piece, nullptr, 0));
        piece.coefficients.resize(piece.len);
        detail::check(hcroots_approx_get_piece(get(), index, &piece, detail::raw(piece.coefficients.data()), piece.len));
        return piece;
    }

#ifdef HCROOTS_GMP_H
    void evaluate_mpfr(mpfr_srcptr point_re, mpfr_srcptr point_im, std::size_t len, mpfr_ptr re, mpfr_ptr im,
                       mpfr_ptr errors = nullptr, hcroots_quantity quantity = HCROOTS_VALUE) const {
        detail::check(hcroots_approx_eval_mpfr(get(), quantity, point_re, point_im, len, re, im, errors));
    }
    void evaluate_strings_mpfr(Span<std::string> point_re, Span<std::string> point_im, mpfr_ptr re, mpfr_ptr im,
                               mpfr_ptr errors = nullptr, hcroots_quantity quantity = HCROOTS_VALUE) const {
        const std::size_t len = point_re.size();
        detail::check(hcroots_approx_eval_strings_mpfr(get(), quantity, detail::Strings(point_re, len).get(),
                                                       detail::Strings(point_im, len).get(), len, re, im, errors));
    }
    void piece_mpfr(std::size_t index, mpfr_ptr re, mpfr_ptr im, std::size_t capacity, mpfr_ptr error = nullptr) const {
        detail::check(hcroots_approx_get_piece_mpfr(get(), index, re, im, capacity, error));
    }
#endif

    const hcroots_approx *get() const { return handle_.get(); }

  private:
    Values run(Span<Complex> points, hcroots_quantity quantity, bool wide) const {
        const std::size_t len = points.size();
        Values out{std::vector<Complex>(len), std::vector<double>(len), std::vector<std::int64_t>(wide ? len : 0)};
        detail::check(hcroots_approx_eval_quantity(get(), quantity, detail::raw(points.data()), len, detail::raw(out.values.data()),
                                                   out.errors.data(), wide ? out.exponents.data() : nullptr));
        return out;
    }

    std::shared_ptr<Options::Progress> progress_;
    std::shared_ptr<hcroots_approx> handle_;
};

/// Evaluates once, in whichever way costs less.
inline Values evaluate(const Polynomial &poly, Span<Complex> points, std::uint32_t bits = 40, const Options &options = {}) {
    return Approximation(poly, bits, options).evaluate(points);
}

} // namespace hcroots

#endif
