// Solving through the C interface.
#include "check.h"
#include <hcroots.h>
#include <math.h>
#include <string.h>

static int holds(hcroots_complex center, double radius, long double re, long double im) {
    return hypotl(center.re - re, center.im - im) <= radius + 1e-18L;
}

// Solves, frees the polynomial first, and checks against sorted roots.
static void expect(hcroots_poly *poly, const hcroots_options *options, size_t len, const long double roots[][3]) {
    hcroots_roots *found;
    hcroots_complex centers[8];
    double radii[8];
    size_t counts[8];
    OK(hcroots_solve(poly, options, &found));
    hcroots_poly_free(poly);
    CHECK(hcroots_roots_len(found) == len && hcroots_roots_is_complete(found));
    OK(hcroots_roots_copy(found, centers, radii, counts, 8));
    OK(hcroots_roots_copy(found, NULL, NULL, NULL, len));
    for (size_t i = 0; i < len; i++)
        CHECK(holds(centers[i], radii[i], roots[i][0], roots[i][1]) && radii[i] < 1e-11 && counts[i] == roots[i][2]);
    hcroots_roots_free(found);
}

static void every_constructor(void) {
    hcroots_poly *poly;
    OK(hcroots_poly_from_real((double[]){0, 0, -2, 0, 1, 0}, 6, &poly));
    CHECK(hcroots_poly_degree(poly) == 4 && hcroots_poly_is_real(poly));
    expect(poly, NULL, 3, (const long double[][3]){{-sqrtl(2), 0, 1}, {0, 0, 2}, {sqrtl(2), 0, 1}});
    OK(hcroots_poly_from_real((double[]){5}, 1, &poly));
    expect(poly, NULL, 0, NULL);
    OK(hcroots_poly_from_complex((hcroots_complex[]){{0, -1}, {1, 2}, {-2, -1}, {1, 0}}, 4, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{0, 1, 1}, {1, 0, 2}});
    OK(hcroots_poly_from_strings((const char *[]){"0.01", "-1/5", "1"}, NULL, 3, &poly));
    expect(poly, NULL, 1, (const long double[][3]){{0.1L, 0, 2}});
    OK(hcroots_poly_from_form(HCROOTS_FORM_CHEBYSHEV, (const char *[]){"0", "0", "1"}, NULL, 3, NULL, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{-sqrtl(0.5), 0, 1}, {sqrtl(0.5), 0, 1}});
    OK(hcroots_poly_from_form(HCROOTS_FORM_SECULAR, (const char *[]){"2", "3"}, (const char *[]){"1", "0"}, 2, NULL, &poly));
    expect(poly, NULL, 1, (const long double[][3]){{5, 1, 1}});
    OK(hcroots_poly_from_sparse((uint64_t[]){2, 0}, (const char *[]){"1", "9"}, NULL, 2, NULL, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{0, -3, 1}, {0, 3, 1}});
    OK(hcroots_poly_mandelbrot(1, NULL, &poly));
    expect(poly, NULL, 1, (const long double[][3]){{-1, 0, 1}});
    OK(hcroots_poly_from_expression("-x^2+4", NULL, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{-2, 0, 1}, {2, 0, 1}});
    OK(hcroots_poly_parse_column("b,a\n1,2\n3,0", 11, "a", 0, NULL, &poly));
    CHECK(hcroots_poly_degree(poly) == 0);
    hcroots_poly_free(poly);
    OK(hcroots_poly_parse("1;-0,5", 6, HCROOTS_PARSE_DESCENDING | HCROOTS_PARSE_DECIMAL_COMMA, NULL, &poly));
    expect(poly, NULL, 1, (const long double[][3]){{0.5, 0, 1}});
}

static void through_the_approximation(void) {
    enum { N = 1500 };
    static double coeffs[N + 1] = {-1}, radii[N];
    static hcroots_complex centers[N];
    static char seen[N];
    hcroots_poly *poly;
    hcroots_roots *roots;
    coeffs[N] = 1;
    OK(hcroots_poly_from_real(coeffs, N + 1, &poly));
    OK(hcroots_solve(poly, NULL, &roots));
    OK(hcroots_roots_copy(roots, centers, radii, NULL, N));
    const long double step = 2 * acosl(-1) / N;
    for (size_t i = 0; i < N; i++) {
        long k = lroundl(atan2l(centers[i].im, centers[i].re) / step);
        CHECK(holds(centers[i], radii[i], cosl(k * step), sinl(k * step)) && !seen[(k + N) % N]++);
    }
    hcroots_roots_free(roots);
    hcroots_poly_free(poly);
}

static void digits_and_regions(void) {
    hcroots_poly *poly;
    hcroots_options *options;
    hcroots_roots *rough, *fine;
    char *re, *im;
    uint32_t flags[2];
    size_t inside, border;
    OK(hcroots_poly_from_expression("(x^2-2)(x^2+1)(x-3)", NULL, &poly));
    OK(hcroots_options_new(&options));
    OK(hcroots_options_restrict_real(options));
    OK(hcroots_options_restrict_half_plane(options, -1, 0, 0));
    OK(hcroots_options_restrict_box(options, (hcroots_complex){-3, -3}, (hcroots_complex){3, 3}));
    OK(hcroots_solve(poly, options, &rough));
    OK(hcroots_options_set_bits(options, 200));
    OK(hcroots_roots_refine(rough, options, &fine));
    hcroots_roots_free(rough);
    OK(hcroots_roots_copy_flags(fine, flags, 2));
    CHECK(flags[0] == HCROOTS_ROOT_REAL && flags[1] == (HCROOTS_ROOT_REAL | HCROOTS_ROOT_ON_BORDER));
    OK(hcroots_roots_get_strings(fine, 0, &re, &im, NULL));
    CHECK(strstr(re, "1.4142135623730950488016887242096980785696718753769480731766") == re && !strcmp(im, "0"));
    hcroots_string_free(re);
    hcroots_string_free(im);
    OK(hcroots_options_clear_region(options));
    OK(hcroots_options_restrict_disk(options, (hcroots_complex){0, 0}, 3));
    OK(hcroots_count(poly, options, &inside, &border));
    CHECK(inside == 4 && border == 1);
    hcroots_roots_free(fine);
    hcroots_options_free(options);
    hcroots_poly_free(poly);
}

static void forms(void) {
    hcroots_poly *poly, *series;
    OK(hcroots_poly_from_chebyshev_real((double[]){0.5, 0, 1}, 3, 0, 4, &series));
    OK(hcroots_poly_on_interval(series, "-1/2", "3.5", &poly));
    expect(series, NULL, 2, (const long double[][3]){{1, 0, 1}, {3, 0, 1}});
    expect(poly, NULL, 2, (const long double[][3]){{0.5, 0, 1}, {2.5, 0, 1}});
    OK(hcroots_poly_from_chebyshev_complex((hcroots_complex[]){{0, 2}, {1, 0}}, 2, -1, 1, &poly));
    expect(poly, NULL, 1, (const long double[][3]){{0, -2, 1}});
    CHECK(hcroots_poly_from_chebyshev_real((double[]){0, 1}, 2, 1, 1, &poly) == HCROOTS_INVALID_ARGUMENT);
    OK(hcroots_poly_parse("0.5 0 1", 7, HCROOTS_PARSE_CHEBYSHEV, NULL, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{-0.5, 0, 1}, {0.5, 0, 1}});
    OK(hcroots_poly_from_secular((hcroots_complex[]){{1, 1}}, (hcroots_complex[]){{2, 0}}, 1, &poly));
    expect(poly, NULL, 1, (const long double[][3]){{3, 1, 1}});

    hcroots_formula *formula;
    size_t two, third, step;
    OK(hcroots_formula_new(NULL, &formula));
    OK(hcroots_formula_constant(formula, (hcroots_complex){2, 0}, &two));
    OK(hcroots_formula_constant_strings(formula, "1/3", NULL, &third));
    OK(hcroots_formula_operation(formula, HCROOTS_DIVIDE, 0, third, &step));
    OK(hcroots_formula_operation(formula, HCROOTS_SUBTRACT, step, two, &step));
    OK(hcroots_formula_power(formula, step, 3, &step));
    CHECK(hcroots_formula_operation(formula, HCROOTS_DIVIDE, two, step, &step) == HCROOTS_INVALID_ARGUMENT);
    CHECK(hcroots_formula_operation(formula, 4, 0, 0, &step) == HCROOTS_INVALID_ARGUMENT);
    OK(hcroots_poly_from_formula(formula, step, &poly));
    hcroots_formula_free(formula);
    expect(poly, NULL, 1, (const long double[][3]){{2 / 3.0L, 0, 3}});
}

static void error_bars(void) {
    hcroots_poly *exact, *rough;
    hcroots_options *options;
    hcroots_roots *roots = NULL;
    size_t inside, undecided;
    uint32_t flags[2];
    OK(hcroots_poly_from_real((double[]){-5, 11, -7, 1}, 4, &exact));
    OK(hcroots_poly_with_errors(exact, 1e-9, 0, (double[]){0, 1e-9, 0, 0}, 4, &rough));
    OK(hcroots_options_new(&options));
    OK(hcroots_options_restrict_real(options));
    OK(hcroots_solve(rough, options, &roots));
    OK(hcroots_roots_copy_flags(roots, flags, 2));
    CHECK(flags[0] == (HCROOTS_ROOT_UNDECIDED | HCROOTS_ROOT_LIMITED) && flags[1] == (HCROOTS_ROOT_REAL | HCROOTS_ROOT_LIMITED));
    OK(hcroots_count_with_undecided(rough, options, &inside, NULL, &undecided));
    CHECK(inside == 1 && undecided == 2 && hcroots_count(rough, options, &inside, NULL) == HCROOTS_INVALID_ARGUMENT);
    hcroots_roots_free(roots);
    hcroots_poly_free(rough);
    CHECK(hcroots_poly_with_errors(exact, -1, 0, NULL, 0, &rough) == HCROOTS_INVALID_ARGUMENT);
    OK(hcroots_poly_with_errors_strings(exact, "0", "3/2", NULL, 0, &rough));
    CHECK(hcroots_solve(rough, NULL, &roots) == HCROOTS_UNENCLOSED && !hcroots_roots_is_complete(roots));
    hcroots_roots_free(roots);
    hcroots_options_free(options);
    hcroots_poly_free(rough);
    hcroots_poly_free(exact);
}

static void batches(void) {
    hcroots_complex centers[6];
    double radii[6];
    size_t degrees[3];
    OK(hcroots_solve_batch_real((double[]){-4, 0, 1, 1, -2, 1, 3, 1, 0}, 3, 3, NULL, centers, radii, degrees));
    CHECK(degrees[0] == 2 && degrees[1] == 2 && degrees[2] == 1);
    const double expected[] = {-2, 2, 1, 1, -3};
    for (size_t i = 0; i < 5; i++) CHECK(holds(centers[i], radii[i], expected[i], 0));
    OK(hcroots_solve_batch_complex((hcroots_complex[]){{1, 2}, {-1, 0}}, 2, 1, NULL, centers, radii, degrees));
    CHECK(holds(centers[0], radii[0], 1, 2));
    OK(hcroots_solve_batch_real(NULL, 3, 0, NULL, NULL, NULL, NULL));
}

static void recurrences(void) {
    hcroots_poly *poly, *coeffs;
    OK(hcroots_poly_from_tridiagonal_real((double[]){1, 1}, (double[]){2}, NULL, 2, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{-1, 0, 1}, {3, 0, 1}});
    OK(hcroots_poly_from_tridiagonal_complex((hcroots_complex[]){{0, 1}, {0, 1}}, &(hcroots_complex){0, 1}, &(hcroots_complex){0, -4}, 2, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{-2, 1, 1}, {2, 1, 1}});
    OK(hcroots_poly_from_form(HCROOTS_FORM_TRIDIAGONAL, (const char *[]){"0", "0", "1/3", "3"}, NULL, 4, NULL, &poly));
    expect(poly, NULL, 2, (const long double[][3]){{-1, 0, 1}, {1, 0, 1}});

    hcroots_recurrence *bases[3];
    OK(hcroots_recurrence_named("hermite_e", NULL, NULL, &bases[0]));
    OK(hcroots_recurrence_from_strings((const char *[]){"1", "1", "0", "0", "0", "1"}, NULL, 2, NULL, &bases[1]));
    OK(hcroots_recurrence_from_complex((hcroots_complex[]){{1, 0}, {1, 0}}, (hcroots_complex[2]){{0, 0}}, (hcroots_complex[]){{9, 9}, {1, 0}}, 2, &bases[2]));
    OK(hcroots_poly_parse("-3 0 1", 6, HCROOTS_PARSE_SERIES, NULL, &coeffs));
    for (int k = 0; k < 3; k++) {
        OK(hcroots_poly_as_series(coeffs, bases[k], NULL, &poly));
        expect(poly, NULL, 2, (const long double[][3]){{-2, 0, 1}, {2, 0, 1}});

        hcroots_rule *rule;
        double nodes[2], weights[2], node_errors[2], weight_errors[2];
        char *weight;
        OK(hcroots_gauss(bases[k], 2, "3", "0", "4", NULL, &rule));
        hcroots_recurrence_free(bases[k]);
        CHECK(hcroots_rule_len(rule) == 2 && hcroots_rule_copy(rule, nodes, NULL, NULL, NULL, 1) == HCROOTS_BUFFER_TOO_SMALL);
        OK(hcroots_rule_copy(rule, nodes, weights, node_errors, weight_errors, 2));
        CHECK(fabs(nodes[0]) <= node_errors[0] && fabs(nodes[1] - 4) <= node_errors[1] && fabs(weights[1] - 3) <= weight_errors[1]);
        OK(hcroots_rule_get_strings(rule, 0, NULL, &weight, NULL, NULL));
        CHECK(strcmp(weight, "3") == 0 && hcroots_rule_get_strings(rule, 2, NULL, NULL, NULL, NULL) == HCROOTS_INVALID_ARGUMENT);
        hcroots_string_free(weight);
        hcroots_rule_free(rule);
    }
    hcroots_poly_free(coeffs);
}

int main(void) {
    unsigned major, minor, patch;
    CHECK(sscanf(hcroots_version(), "%u.%u.%u", &major, &minor, &patch) == 3);
    every_constructor();
    through_the_approximation();
    digits_and_regions();
    forms();
    recurrences();
    error_bars();
    batches();
    return report();
}
