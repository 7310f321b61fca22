// The C++ wrapper.
#include "check.h"
#include <hcroots_gmp.h>

#include <array>
#include <hcroots.hpp>

using hcroots::Complex;
using hcroots::Options;
using hcroots::Polynomial;

template <class Exception, class Call> static Exception caught(Call call) {
    try {
        call();
    } catch (const Exception &exception) {
        return exception;
    }
    CHECK(!"the call throws");
    abort();
}

static void constructors() {
    const double plain[] = {-4, 0, 1};
    const Polynomial all[] = {
        Polynomial::from_real(plain),
        Polynomial::from_real({-4, 0, 1}),
        Polynomial::from_real(std::array<double, 3>{-4, 0, 1}),
        Polynomial::from_complex(std::vector<Complex>{{0, -4}, 0, {0, 1}}),
        Polynomial::from_strings({"-2", "0", "1/2"}),
        Polynomial::from_strings({"-7", "0", "1"}, {}, HCROOTS_FORM_CHEBYSHEV),
        Polynomial::from_sparse({2, 0}, {"1", "-4"}),
        Polynomial::from_expression("-x^2 + 4"),
        Polynomial::parse("1 0 -4", HCROOTS_PARSE_DESCENDING),
    };
    for (const Polynomial &poly : all) {
        const auto disks = hcroots::solve(poly).disks();
        CHECK(poly.degree() == 2 && disks.size() == 2 && std::abs(disks[1].center - 2.0) <= disks[1].radius);
        CHECK(disks[1].real.has_value() == poly.is_real());
    }
    CHECK(Polynomial::mandelbrot(7).degree() == 7);
    const auto share = [](unsigned index) { return hcroots::solve(Polynomial::mandelbrot(7), Options().share(index, 2)).size(); };
    CHECK(share(0) == 2 && share(1) == 5);
    const auto error = caught<hcroots::Error>([] { Polynomial::from_strings({"1", "x"}); });
    CHECK(error.status() == HCROOTS_PARSE_ERROR && std::string(error.what()).find("coefficient 1") == 0);
    CHECK(caught<hcroots::Error>([] { Polynomial::from_strings({"1", "2"}, {"1"}); }).status() == HCROOTS_INVALID_ARGUMENT);
    CHECK(caught<hcroots::Error>([] { Polynomial::from_strings({"1", std::string("2\0005", 3)}); }).status() == HCROOTS_INVALID_ARGUMENT);
}

static void solving() {
    const auto poly = Polynomial::from_expression("(x^2 - 2)(x^2 + 1)^2");
    const auto real = hcroots::solve(poly, Options().real_only().in_half_plane(-1, 0, 0).threads(1).simd(false));
    CHECK(real.size() == 1 && real.refine(Options().bits(120)).decimal(0).re.find("1.41421356237309504880168872420969") == 0);
    const auto count = hcroots::count(poly, Options().in_disk(9, 1).everywhere().in_box({-2, -1}, {2, 1}));
    CHECK(count.inside == 2 && count.on_border == 4);
    CHECK((hcroots::solve(poly).counts() == std::vector<std::size_t>{1, 2, 2, 1}));
    CHECK(real.lower_bound().log2_bound < real.worst_condition().relative_1 && real.condition().size() == 1);
    CHECK(hcroots::lower_bound(hcroots::solve(poly).centers()).far_roots == 0);
    const auto batch = hcroots::solve_batch_real({-1, 1, -6, 2}, 2);
    CHECK(std::abs(batch.centers[1] - 3.0) <= batch.radii[1] && hcroots::solve_batch_complex({{0, 1}, 1}, 2).degrees[0] == 1);

    const auto stopped = caught<hcroots::Stopped>([&] { hcroots::solve(poly, Options().bits(900).limit(HCROOTS_LIMIT_PRECISION, 500)); });
    CHECK(stopped.status() == HCROOTS_PRECISION_LIMIT && stopped.proved().size() == 4 && !stopped.proved().is_complete());
    Options throwing;
    throwing.time_limit(600).progress([](hcroots_stage, double) -> bool { throw 42; });
    CHECK(caught<int>([&] { hcroots::solve(poly, throwing); }) == 42);
}

static void evaluating() {
    int reports = 0;
    const auto poly = Polynomial::from_expression("x^2000 + 3x");
    const hcroots::Approximation f(poly, 30, Options().progress([&](hcroots_stage, double) { return ++reports > 0; }));
    CHECK(std::abs(f(1) - 4.0) < 1e-8 && reports > 0);
    const auto slope = f.evaluate({Complex(0, 1)}, HCROOTS_DERIVATIVE), huge = f.evaluate_wide({Complex(2, 0)});
    CHECK(std::abs(slope.values[0] - Complex(3, -2000)) <= slope.errors[0]);
    CHECK(std::abs(huge.values[0] - std::ldexp(1, int(2000 - huge.exponents[0]))) <= huge.errors[0]);
    CHECK(caught<hcroots::Error>([&] { hcroots::evaluate(poly, {Complex(2, 0)}); }).status() == HCROOTS_OVERFLOW);
    const hcroots::Approximation paper(poly, 8, Options().instructions(HCROOTS_INSTRUCTIONS_AVX2).covering(HCROOTS_COVERING_PAPER).error_scale(HCROOTS_ERROR_SCALE_NORM));
    const auto piece = paper.piece(*paper.find_piece(0.25));
    CHECK(std::abs(piece.coefficients[0] - 0.75) <= piece.error && !paper.find_piece(2) && paper.piece_count() > 4 && paper.memory() > 0);
}

static void nothing_is_rounded_in_silence() {
    const auto refused = [](auto call) { return caught<hcroots::Error>(call).status() == HCROOTS_INVALID_ARGUMENT; };
    const auto poly = Polynomial::from_real({-1, 3LL, 0.0L});
    const hcroots::Approximation f(poly, 50);
    long long odd = (1LL << 53) + 1;
    // Under Valgrind a long double is only a double.
    volatile long double third = 1;
    third = third / 3;
    if (third != static_cast<double>(third)) CHECK(refused([&] { Options().in_disk(0, +third); }) && refused([&] { f(+third); }));
    CHECK(refused([&] { Options().in_box({0, 0}, {odd, 1}); }));
    CHECK(refused([&] { Options().in_half_plane(1, 0, odd); }));
    CHECK(refused([&] { Polynomial::from_complex({odd, 1}); }));
    CHECK(refused([&] { Polynomial::from_real({UINT64_MAX, 1}); }));
    CHECK(refused([&] { f(odd); }) && refused([&] { f.evaluate({odd}); }));
    CHECK(hcroots::count(poly, Options().in_disk_strings("0", "0", "1/3")).on_border == 1);
    CHECK(hcroots::count(poly, Options().in_box_strings("1/3", "-1", "2", "1")).on_border == 1);
    CHECK(hcroots::count(poly, Options().in_half_plane_strings("1", "0", "1/3")).on_border == 1);
    CHECK(caught<hcroots::Error>([] { Options().in_disk_strings("0", "0", "x"); }).what() == std::string("radius: `x` is not a number"));
    const auto zero = f.evaluate_strings({"1/3"});
    CHECK(std::abs(zero.values[0]) <= zero.errors[0] && zero.errors[0] < 1e-14);
    const std::initializer_list<double> named{-1, 1};
    const Complex point(2, 0);
    CHECK(Polynomial::from_real(named).degree() == 1 && std::abs(f.evaluate({&point, 1}).values[0] - 5.0) < 1e-12);
}

static void forms() {
    const auto iterated = [](auto x) {
        auto p = x;
        for (int level = 0; level < 6; level++) p = pow(p, 2) + Complex(0.125, 0.25);
        return p - x;
    };
    const auto roots = hcroots::solve(Polynomial::trace(iterated)).centers();
    CHECK(roots.size() == 64 && std::abs(iterated(roots[17])) < 1e-10);
    const auto horner = Polynomial::trace([](auto x) {
        decltype(x) sum = 0;
        for (double c : {2, 0, -8}) sum = sum * x + c;
        sum /= 2;
        return -sum + x.constant("5/1");
    });
    CHECK(std::abs(hcroots::solve(horner).centers()[1] - 3.0) < 1e-12);
    CHECK(std::abs(hcroots::solve(Polynomial::from_chebyshev_real({0.5, 0, 1}, 0, 4)).centers()[1] - 3.0) < 1e-12);
    CHECK(std::abs(hcroots::solve(Polynomial::from_chebyshev_complex({0, 1}).on_interval("1", "2")).centers()[0] - 1.5) < 1e-12);
    CHECK(std::abs(hcroots::solve(Polynomial::from_secular({1}, {2})).centers()[0] - 3.0) < 1e-12);
    CHECK(std::abs(hcroots::solve(Polynomial::from_tridiagonal_real({1, 1}, {2})).centers()[1] - 3.0) < 1e-12);
    CHECK(std::abs(hcroots::solve(Polynomial::from_tridiagonal_complex({1, 1}, {2}, {8})).centers()[1] - 5.0) < 1e-11);
    CHECK(std::abs(hcroots::solve(Polynomial::from_real({0, 1}).as_series({"laguerre", "1/2"})).centers()[0] - 1.5) < 1e-11);
    const hcroots::Rule::Doubles rule = hcroots::gauss("legendre", 3).doubles();
    CHECK(rule.nodes[1] == 0 && std::abs(rule.weights[1] - 8.0L / 9) <= rule.weight_errors[1] + 1e-19L);
    for (const auto &basis : {hcroots::Recurrence::from_complex({1}, {-2}, {0}), hcroots::Recurrence::from_strings({"1", "-2", "0"})})
        CHECK(hcroots::gauss(basis, 1, {}, {"5"}).decimal(0).weight == "5");
    int refused = 0;
    for (auto bad : {+[](hcroots::Term x) { return 1 / x; }, +[](hcroots::Term x) { return x + 0.1L; }, +[](hcroots::Term x) { return pow(x, -1); }}) {
        try {
            Polynomial::trace(bad);
        } catch (const hcroots::Error &) {
            refused++;
        }
    }
    CHECK(refused == 3);
}

static void error_bars() {
    const auto exact = Polynomial::from_real({-5, 11, -7, 1});
    const auto roots = hcroots::solve(exact.with_errors(1e-9), Options().real_only());
    CHECK(roots.counts() == std::vector<std::size_t>({2, 1}) && roots.undecided() == std::vector<bool>({true, false}) && roots.limited()[1]);
    CHECK(hcroots::count_with_undecided(exact.with_errors_strings("0", "1e-9"), Options().real_only()).undecided == 2);
    CHECK(std::string(caught<hcroots::Error>([&] { roots.centers(); }).what()).find("undecided()") != std::string::npos);
    CHECK(Polynomial::parse("1\n2\n\n3\n4").notes().find("blank line") != std::string::npos && exact.notes().empty());
    const auto descending = Polynomial::parse("poly1d([1, -100])");
    CHECK(hcroots::solve(descending.with_listed_errors({0, 0.01})).disks()[0].radius < 0.02);
    CHECK(hcroots::solve(descending.with_errors(0, 0, {0.01, 0})).disks()[0].radius < 0.02);
}

static void multiprecision() {
    mpfr_t coeffs[2], re, im, error;
    mpfr_inits2(100, coeffs[0], coeffs[1], re, im, error, (mpfr_ptr)0);
    mpfr_set_si(coeffs[0], -3, MPFR_RNDN);
    mpfr_set_si(coeffs[1], 4, MPFR_RNDN);
    const auto poly = Polynomial::from_gmp(coeffs[0], nullptr, 2);
    const auto roots = hcroots::solve(poly, Options().bits(90));
    roots.get_mpfr(0, re, im);
    CHECK(mpfr_get_d(re, MPFR_RNDN) == 0.75 && roots.precision(0) >= 2);
    hcroots::Approximation(poly, 80).evaluate_mpfr(coeffs[1], nullptr, 1, re, im, error);
    CHECK(mpfr_get_d(re, MPFR_RNDN) == 13 && mpfr_get_d(error, MPFR_RNDU) < 1e-20);
    hcroots::Approximation(poly, 80).evaluate_strings_mpfr({"0.85"}, {}, re, im, error);
    CHECK(mpfr_get_d(re, MPFR_RNDN) == 0.4 && mpfr_get_d(error, MPFR_RNDU) < 1e-20);
    mpfr_clears(coeffs[0], coeffs[1], re, im, error, (mpfr_ptr)0);
    mpfr_free_cache();
}

static void callbacks() {
    const auto owner = std::make_shared<double>(2);
    const auto rough = [owner](Complex z) { return hcroots::Enclosure{z * z - *owner, 1e-15 * (std::norm(z) + 2)}; };
    // The bound holds while the modulus is below 2.
    const auto precise = [](mpfr_srcptr re, mpfr_srcptr im, mpfr_ptr value_re, mpfr_ptr value_im, mpfr_ptr error) {
        mpfr_set_ui_2exp(error, 64, -mpfr_get_prec(value_re), MPFR_RNDU);
        mpfr_fmms(value_re, re, re, im, im, MPFR_RNDN), mpfr_sub_ui(value_re, value_re, 2, MPFR_RNDN);
        mpfr_fmma(value_im, re, im, re, im, MPFR_RNDN);
    };
    {
        const auto roots = hcroots::solve(Polynomial::from_callback(2, 1, rough, HCROOTS_CALLBACK_REAL, {-1, 1}).with_mpfr_callback(precise));
        CHECK(roots.refine(Options().bits(150)).decimal(1).re.rfind("1.414213562373095048801688724209698078569", 0) == 0);
        CHECK(owner.use_count() == 3);
    }
    const auto twice = [](Complex z) { return hcroots::Enclosure{2.0 * z, 0}; };
    const auto twice_precisely = [](mpfr_srcptr re, mpfr_srcptr im, mpfr_ptr value_re, mpfr_ptr value_im, mpfr_ptr error) {
        mpfr_mul_2ui(value_re, re, 1, MPFR_RNDN), mpfr_mul_2ui(value_im, im, 1, MPFR_RNDN), mpfr_set_zero(error, 1);
    };
    {
        const auto f = Polynomial::from_callback(2, 1, rough, HCROOTS_CALLBACK_REAL).with_derivative(twice);
        const auto roots = hcroots::solve(f.with_mpfr_callback(precise).with_mpfr_derivative(twice_precisely), Options().bits(150));
        CHECK(hcroots::solve(f).size() == 2 && roots.decimal(1).re.rfind("1.414213562373095048801688724209698078569", 0) == 0);
        CHECK(caught<hcroots::Error>([&] { f.with_mpfr_derivative(twice_precisely); }).status() == HCROOTS_INVALID_ARGUMENT);
        CHECK(caught<hcroots::Stopped>([&] { hcroots::solve(f.with_derivative(rough)); }).proved().size() == 0);
    }
    CHECK(owner.use_count() == 2);
    CHECK(caught<hcroots::Stopped>([&] { hcroots::solve(Polynomial::from_callback(2, 1, rough), Options().bits(99)); }).proved().size() == 2);
    const auto thrower = [](Complex) -> hcroots::Enclosure { throw std::runtime_error("no luck"); };
    const auto stop = caught<hcroots::Stopped>([&] { hcroots::solve(Polynomial::from_callback(2, 1, thrower)); });
    CHECK(stop.status() == HCROOTS_CALLBACK_FAILED && std::string(stop.what()).find("no luck") != std::string::npos);
    CHECK(caught<hcroots::Error>([&] { Polynomial::from_callback(2, 0, rough); }).status() == HCROOTS_INVALID_ARGUMENT && owner.use_count() == 2);
}

static void first_lines() {
    const double inf = std::numeric_limits<double>::infinity();
    const auto poly = Polynomial::from_real({0, -4, 0, 1});
    auto options = hcroots::Options().bits(100);
    auto positive = options;
    positive.in_box(1, inf);
    const auto all = hcroots::solve(poly, options), ray = hcroots::solve(poly, positive);
    CHECK(all.size() == 3 && ray.size() == 1 && ray[0].center == 2.0 && ray[0].radius < 1e-15);
    CHECK(hcroots::solve(poly, Options().in_box_strings("-inf", "-inf", "0", "inf")).size() == 2);
    CHECK(caught<hcroots::Error>([&] { Options().in_box(inf, inf); }).status() == HCROOTS_INVALID_ARGUMENT);
    double expected = -2;
    for (const hcroots::Disk &disk : all) CHECK(disk.center == std::exchange(expected, expected + 2));
    CHECK(expected == 4 && caught<hcroots::Error>([&] { all[3]; }).status() == HCROOTS_INVALID_ARGUMENT);

    const auto batch = hcroots::solve_batch_real_with_statuses({0, 0, 0, -6, 2, 0, 1, inf, 1}, 3);
    CHECK((batch.statuses == std::vector<hcroots_status>{HCROOTS_ZERO_POLYNOMIAL, HCROOTS_OK, HCROOTS_NOT_FINITE}));
    CHECK(batch.degrees[1] == 1 && batch.centers[2] == 3.0 && batch.radii[3] != batch.radii[3]);
    CHECK(hcroots::solve_batch_complex_with_statuses({{1e300, 0}, {0, 1e-300}}, 2).statuses[0] == HCROOTS_OVERFLOW);
}

int main() {
    CHECK(hcroots::version() == hcroots_version());
    first_lines();
    constructors();
    solving();
    evaluating();
    nothing_is_rounded_in_silence();
    forms();
    error_bars();
    callbacks();
    multiprecision();
    return report();
}
