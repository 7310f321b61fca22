// GMP and MPFR values in and out.
#include "check.h"
#include <hcroots_gmp.h>

// Each polynomial here is a multiple of x^2 - 2.
static void expect_square_root(hcroots_poly *poly) {
    hcroots_options *options;
    hcroots_roots *roots;
    uint32_t exact_bits;
    OK(hcroots_options_new(&options));
    OK(hcroots_options_set_bits(options, 500));
    OK(hcroots_solve(poly, options, &roots));
    OK(hcroots_roots_get_precision(roots, 1, &exact_bits));
    const mpfr_prec_t precisions[] = {20, exact_bits};
    for (int i = 0; i < 2; i++) {
        mpfr_t re, im, radius, distance;
        mpfr_inits2(precisions[i], re, im, radius, (mpfr_ptr)0);
        mpfr_init2(distance, 2000);
        OK(hcroots_roots_get_mpfr(roots, 1, re, im, radius));
        mpfr_sqrt_ui(distance, 2, MPFR_RNDN);
        mpfr_sub(distance, distance, re, MPFR_RNDN);
        CHECK(mpfr_zero_p(im) && mpfr_cmpabs(distance, radius) <= 0 && mpfr_get_exp(radius) <= (i ? -499 : -19));
        mpfr_clears(re, im, radius, distance, (mpfr_ptr)0);
    }
    hcroots_roots_free(roots);
    hcroots_options_free(options);
    hcroots_poly_free(poly);
}

static void evaluation(const hcroots_poly *poly) {
    hcroots_approx *approx;
    hcroots_piece piece;
    mpfr_t point, truth, error, re[400], im[400];
    mpfr_inits2(400, point, error, (mpfr_ptr)0);
    mpfr_init2(truth, 2000);
    for (int i = 0; i < 400; i++) mpfr_inits2(400, re[i], im[i], (mpfr_ptr)0);
    mpfr_const_pi(point, MPFR_RNDN);
    OK(hcroots_approx_new(poly, 300, NULL, &approx));
    OK(hcroots_approx_eval_mpfr(approx, HCROOTS_VALUE, point, NULL, 1, re[0], im[0], error));
    mpfr_sqr(truth, point, MPFR_RNDN);
    mpfr_sub_ui(truth, truth, 2, MPFR_RNDN);
    mpfr_sub(truth, truth, re[0], MPFR_RNDN);
    CHECK(mpfr_cmpabs(truth, error) <= 0 && mpfr_get_exp(error) < -290);

    // The constant term of a piece is the value at its centre, over the pivot's power.
    OK(hcroots_approx_get_piece(approx, 0, &piece, NULL, 0));
    OK(hcroots_approx_get_piece_mpfr(approx, 0, re[0], im[0], 400, error));
    mpfr_set_d(truth, piece.cell.center, MPFR_RNDN);
    mpfr_sqr(truth, truth, MPFR_RNDN);
    mpfr_sub_ui(truth, truth, 2, MPFR_RNDN);
    for (size_t k = 0; k < piece.pivot; k++) mpfr_div_d(truth, truth, piece.cell.center, MPFR_RNDN);
    mpfr_sub(truth, truth, re[0], MPFR_RNDN);
    CHECK(mpfr_cmpabs(truth, error) <= 0 && mpfr_get_exp(error) < -290);

    // The error does not fit a narrow exponent range, which the library must leave as it is.
    const mpfr_exp_t least = mpfr_get_emin();
    mpfr_set_emin(-100);
    CHECK(hcroots_approx_eval_mpfr(approx, HCROOTS_VALUE, point, NULL, 1, re[0], im[0], error) == (SHARES_GMP ? HCROOTS_OVERFLOW : HCROOTS_OK));
    CHECK(mpfr_get_emin() == -100);
    mpfr_set_emin(least);
    hcroots_approx_free(approx);
    mpfr_clears(point, truth, error, (mpfr_ptr)0);
    for (int i = 0; i < 400; i++) mpfr_clears(re[i], im[i], (mpfr_ptr)0);
}

int main(void) {
    const long coeffs[] = {-2, 0, 1};
    hcroots_poly *poly;
    mpz_t z[3];
    mpq_t q[3];
    mpfr_t f[3];
    CHECK((hcroots_mpfr_function("mpfr_init2") == (hcroots_function)mpfr_init2) == SHARES_GMP);
    CHECK(hcroots_mpfr_function("mpfr_get_str") && !hcroots_mpfr_function("mpfr_sin") && !hcroots_mpfr_function(NULL));
    for (int j = 0; j < 3; j++) {
        mpz_init_set_si(z[j], coeffs[j]);
        mpz_mul_2exp(z[j], z[j], 5000);
        mpq_init(q[j]);
        mpq_set_si(q[j], 3 * coeffs[j], 9);
        mpfr_init_set_si(f[j], coeffs[j], MPFR_RNDN);
    }
    OK(hcroots_poly_from_mpz(HCROOTS_FORM_MONOMIAL, z[0], z[0], 3, NULL, &poly));
    hcroots_poly_free(poly);
    OK(hcroots_poly_from_mpz(HCROOTS_FORM_MONOMIAL, z[0], NULL, 3, NULL, &poly));
    expect_square_root(poly);
    OK(hcroots_poly_from_mpq(HCROOTS_FORM_MONOMIAL, q[0], NULL, 3, NULL, &poly));
    expect_square_root(poly);
    OK(hcroots_poly_from_mpfr(HCROOTS_FORM_MONOMIAL, f[0], NULL, 3, NULL, &poly));
    evaluation(poly);
    expect_square_root(poly);
    mpfr_set_nan(f[1]);
    CHECK(hcroots_poly_from_mpfr(HCROOTS_FORM_MONOMIAL, f[0], NULL, 3, NULL, &poly) == HCROOTS_NOT_FINITE);
    for (int j = 0; j < 3; j++) {
        mpz_clear(z[j]);
        mpq_clear(q[j]);
        mpfr_clear(f[j]);
    }
    mpfr_free_cache();
    return report();
}
