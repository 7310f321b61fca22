// Evaluation, pieces and condition numbers through the C interface.
#include "check.h"
#include <complex.h>
#include <hcroots.h>
#include <math.h>
#include <string.h>

enum { DEGREE = 1000, POINTS = 1200 };
static double coeffs[DEGREE + 1];

static double complex value_of(hcroots_complex z) { return z.re + z.im * I; }

static long double complex horner(long double complex z) {
    long double complex sum = 0;
    for (int j = DEGREE; j >= 0; j--) sum = sum * z + coeffs[j];
    return sum;
}

static void values(const hcroots_poly *poly) {
    static hcroots_complex points[POINTS], found[POINTS];
    static double errors[POINTS];
    hcroots_approx *approx;
    for (int i = 0; i < POINTS; i++) points[i] = (hcroots_complex){0.9999 * cos(i), 0.9999 * sin(i)};
    OK(hcroots_approx_new(poly, 20, NULL, &approx));
    const size_t empty = hcroots_approx_memory(approx);
    OK(hcroots_approx_eval(approx, points, POINTS, found, errors));
    CHECK(hcroots_approx_memory(approx) > empty);
    for (int i = 0; i < POINTS; i += 40)
        CHECK(cabsl(value_of(found[i]) - horner(value_of(points[i]))) <= errors[i] && errors[i] < ldexp(DEGREE, -20));
    OK(hcroots_approx_eval(approx, NULL, 0, NULL, NULL));

    int64_t exponent;
    const hcroots_complex bad[] = {{0, 0}, {4, 0}, {NAN, 0}};
    found[0].re = 7;
    CHECK(hcroots_approx_eval(approx, bad, 3, found, NULL) == HCROOTS_NOT_FINITE && strstr(hcroots_last_error(), "point 2"));
    CHECK(hcroots_approx_eval(approx, bad, 2, found, NULL) == HCROOTS_OVERFLOW && strstr(hcroots_last_error(), "point 1"));
    CHECK(found[0].re == 7);
    OK(hcroots_approx_eval_quantity(approx, HCROOTS_VALUE, bad + 1, 1, found, errors, &exponent));
    OK(hcroots_approx_eval_quantity(approx, HCROOTS_SCALED, bad + 1, 1, found + 1, errors + 1, NULL));
    const int shift = (int)exponent - 2 * DEGREE;
    CHECK(fabs(ldexp(found[0].re, shift) - found[1].re) <= ldexp(errors[0], shift) + errors[1] && errors[1] < 1e-3);
    OK(hcroots_approx_eval_quantity(approx, HCROOTS_DERIVATIVE, bad, 1, found, errors, NULL));
    CHECK(fabs(found[0].re - coeffs[1]) <= errors[0]);
    OK(hcroots_eval(poly, 60, NULL, bad, 1, found, errors));
    CHECK(found[0].re == coeffs[0] && errors[0] < 1e-18);
    hcroots_approx_free(approx);
}

static void pieces(const hcroots_poly *poly) {
    hcroots_options *options;
    hcroots_approx *approx;
    hcroots_piece piece;
    hcroots_complex local[16];
    size_t index;
    OK(hcroots_options_new(&options));
    OK(hcroots_options_set_instructions(options, HCROOTS_INSTRUCTIONS_AVX2));
    CHECK(hcroots_options_set_share(options, 2, 2) == HCROOTS_INVALID_ARGUMENT);
    CHECK(hcroots_options_set_instructions(options, 3) == HCROOTS_INVALID_ARGUMENT);
    OK(hcroots_options_set_covering(options, HCROOTS_COVERING_PAPER));
    OK(hcroots_approx_new(poly, 16, options, &approx));
    hcroots_options_free(options);
    OK(hcroots_approx_find_piece(approx, (hcroots_complex){2, 0}, &index));
    CHECK(index == SIZE_MAX);
    OK(hcroots_approx_find_piece(approx, (hcroots_complex){0.3, -0.8}, &index));
    CHECK(index < hcroots_approx_piece_count(approx));
    CHECK(hcroots_approx_get_piece(approx, index, &piece, local, 15) == HCROOTS_BUFFER_TOO_SMALL);
    OK(hcroots_approx_get_piece(approx, index, &piece, local, 16));
    const double complex z = 0.3 - 0.8 * I, turn = cexp(2 * acos(-1) * I * piece.cell.turn / piece.cell.turns);
    double complex t = (z / turn - piece.cell.center) / piece.cell.radius, sum = 0;
    for (size_t m = piece.len; m-- > 0;) sum = sum * t + value_of(local[m]);
    CHECK(piece.len == 16 && piece.exponent == 0 && cabs(t) <= 1 && cabsl(sum - horner(z)) <= piece.error);
    hcroots_approx_free(approx);
}

static void conditioning(void) {
    hcroots_poly *poly;
    hcroots_roots *roots;
    hcroots_condition each[2], worst;
    hcroots_lower_bound bound;
    OK(hcroots_poly_from_expression("(x+4)(x-4)", NULL, &poly));
    OK(hcroots_solve(poly, NULL, &roots));
    OK(hcroots_roots_condition(roots, NULL, each, 2, &worst));
    CHECK(fabs(each[0].absolute_1 - 1) < 1e-3 && fabs(worst.relative_1 - log2(8.5)) < 1e-3);
    OK(hcroots_roots_lower_bound(roots, &bound));
    CHECK(bound.far_roots == 2 && bound.inverted && bound.log2_bound < worst.relative_1);
    OK(hcroots_points_lower_bound((hcroots_complex[]){{0.3, 0}, {0.31, 0}, {0.32, 0}}, 3, &bound));
    CHECK(bound.crowd == 3 && !bound.inverted && bound.cell.center == 0.25);
    hcroots_roots_free(roots);
    hcroots_poly_free(poly);
}

int main(void) {
    hcroots_poly *poly;
    fill_random(coeffs, DEGREE + 1, 1);
    OK(hcroots_poly_from_real(coeffs, DEGREE + 1, &poly));
    values(poly);
    pieces(poly);
    hcroots_poly_free(poly);
    conditioning();
    return report();
}
