// What MPSolve's callers rely on. It is valid C and C++, and passes against MPSolve itself too.
#include "check.h"
#include <mps/mps.h>
#include <semaphore.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif
void mps_error(mps_context *context, const char *format, ...);
void mps_thread_pool_set_concurrency_limit(void *context, void *pool, unsigned threads);
#ifdef __cplusplus
}
#endif

static mps_context *approximating(long bits) {
    mps_context *context = mps_context_new();
    mps_context_select_algorithm(context, MPS_ALGORITHM_SECULAR_GA);
    mps_context_set_output_goal(context, MPS_OUTPUT_GOAL_APPROXIMATE);
    mps_context_set_output_prec(context, bits);
    return context;
}

// The roots are -x and x.
static void check_pair(mps_context *context, double x) {
    cplx_t *roots = NULL;
    double *radii = NULL;
    CHECK(!mps_context_has_errors(context) && mps_context_get_degree(context) == 2);
    CHECK(mps_context_get_roots_d(context, &roots, &radii) == 0);
    for (int i = 0; i < 2; i++)
        CHECK(fabs(fabs(cplx_Re(roots[i])) - x) < 1e-14 && fabs(cplx_Im(roots[i])) < 1e-14 && radii[i] < 1e-13);
    CHECK(cplx_Re(roots[0]) * cplx_Re(roots[1]) < 0);
    cplx_vfree(roots);
    free(radii);
}

static void solve_pair(mps_context *context, mps_polynomial *poly, double x) {
    CHECK(poly != NULL);
    mps_context_set_input_poly(context, poly);
    mps_mpsolve(context);
    check_pair(context, x);
    mps_polynomial_free(context, poly);
    mps_context_free(context);
}

static void layouts(void) {
    CHECK(sizeof(cplx_t) == 16 && sizeof(rdpe_t) == 16 && sizeof(cdpe_t) == 32 && sizeof(mpc_t) == 48);
    CHECK(sizeof(mps_polynomial) == 136 && offsetof(mps_polynomial, degree) == 8 && offsetof(mps_polynomial, thread_safe) == 32);
    CHECK(MPS_MAJOR_VERSION == 3 && MPS_OUTPUT_FORMAT_VERBOSE == 5 && MPS_STRUCTURE_UNKNOWN == 8);
    CHECK(!strcmp(MPS_ROOT_STATUS_TO_STRING(MPS_ROOT_STATUS_ISOLATED), "Isolated"));
}

static void setters(void) {
    mpq_t q, zero;
    mpc_t f;
    cplx_t read;
    mpq_init(q), mpq_init(zero), mpc_init2(f, 256);
    for (int way = 0; way < 5; way++) {
        mps_context *context = approximating(53);
        mps_monomial_poly *poly = mps_monomial_poly_new(context, 2);
        for (int k = 0; k <= 2; k += 2) {
            const int c = k ? 4 : -9;
            mpq_set_si(q, c, 1), mpc_set_d(f, c, 0);
            if (way == 0) mps_monomial_poly_set_coefficient_d(context, poly, k, c, 0);
            if (way == 1) mps_monomial_poly_set_coefficient_int(context, poly, k, c, 0);
            if (way == 2) mps_monomial_poly_set_coefficient_q(context, poly, k, q, zero);
            if (way == 3) mps_monomial_poly_set_coefficient_f(context, poly, k, f);
            if (way == 4) mps_monomial_poly_set_coefficient_s(context, poly, k, k ? "8/2" : "-0.9e1", NULL);
        }
        mps_monomial_poly_get_coefficient_d(context, poly, 0, read);
        CHECK(cplx_Re(read) == -9 && (way != 3 || mps_monomial_poly_get_precision(context, poly) == 256));
        MPS_POLYNOMIAL(poly)->thread_safe = way % 2 ? true : false;
        solve_pair(context, MPS_POLYNOMIAL(poly), 1.5);
    }
    mpq_clear(q), mpq_clear(zero), mpc_clear(f);
}

static void other_forms(void) {
    mps_context *context = approximating(53);
    solve_pair(context, mps_parse_string(context, "Degree=2;\nReal;\nInteger;\n\n-4 0 1\n"), 2);
    context = approximating(53);
    solve_pair(context, mps_parse_inline_poly_from_string(context, "(x-1/2)*(x+1/2)"), 0.5);
    FILE *file = tmpfile();
    fputs("sri 0 2 2 0 -9 2 1\n", file), rewind(file);
    context = approximating(53);
    solve_pair(context, mps_parse_stream(context, file), 3);
    fclose(file);

    context = approximating(53);
    mps_chebyshev_poly *series = mps_chebyshev_poly_new(context, 2, MPS_STRUCTURE_REAL_RATIONAL);
    for (int k = 0; k <= 2; k++) mps_chebyshev_poly_set_coefficient_i(context, series, k, k == 2, 0);
    solve_pair(context, MPS_POLYNOMIAL(series), sqrt(0.5));

    // 4/(x - 1) - 4/(x + 1) = 1.
    cplx_t a[2], b[2];
    cplx_set_d(a[0], 4, 0), cplx_set_d(b[0], 1, 0), cplx_set_d(a[1], -4, 0), cplx_set_d(b[1], -1, 0);
    context = approximating(53);
    solve_pair(context, MPS_POLYNOMIAL(mps_secular_equation_new(context, a, b, 2)), 3);
}

static void many_digits_and_zero_roots(void) {
    mps_context *context = approximating(300);
    mps_monomial_poly *poly = mps_monomial_poly_new(context, 4);
    mps_monomial_poly_set_coefficient_int(context, poly, 2, -2, 0);
    mps_monomial_poly_set_coefficient_int(context, poly, 4, 1, 0);
    mps_thread_pool_set_concurrency_limit(context, NULL, 1);
    mps_context_set_input_poly(context, MPS_POLYNOMIAL(poly));
    CHECK(MPS_POLYNOMIAL(poly)->degree == 2 && mps_context_get_degree(context) == 2 && mps_context_get_zero_roots(context) == 2);
    mps_mpsolve(context);

    mpc_t *roots = mpc_valloc(3), square, two;
    rdpe_t *radii = NULL, residual;
    mpc_vinit2(roots, 3, 64), mpc_init2(square, 1000), mpc_init2(two, 64);
    mpc_set_si(roots[2], 7, 0), mpc_set_ui(two, 2, 0);
    CHECK(mps_context_get_roots_m(context, &roots, &radii) == 0 && mpf_cmp_si(mpc_Re(roots[2]), 7) == 0);
    for (int i = 0; i < 2; i++) {
        mpc_mul(square, roots[i], roots[i]), mpc_sub(square, square, two), mpc_rmod(residual, square);
        CHECK(mpc_get_prec(roots[i]) >= 300 && rdpe_log(residual) < -296 * log(2) && rdpe_Esp(radii[i]) < -298);
        CHECK(MPS_ROOT_STATUS_IS_APPROXIMATED(mps_context_get_root_status(context, i)));
    }
    mps_approximation **objects = mps_context_get_approximations(context);
    for (int i = 0; i < 4; i++) {
        cplx_t value;
        mps_approximation_get_fvalue(context, objects[i], value);
        CHECK(fabs(cplx_mod(value) - (i < 2 ? sqrt(2) : 0)) < 1e-14);
        mps_approximation_free(context, objects[i]);
    }
    free(objects);
    mpc_vclear(roots, 3), mpc_vfree(roots), rdpe_vfree(radii), mpc_clear(square), mpc_clear(two);
    mps_monomial_poly_free(context, MPS_POLYNOMIAL(poly));
    mps_context_free(context);
}

static void *reuse(void *unused) {
    mps_context *context = approximating(53);
    mps_monomial_poly *poly = mps_monomial_poly_new(context, 2);
    for (int x = 1; x <= 3; x++) {
        mps_monomial_poly_set_coefficient_d(context, poly, 0, -x * x, 0);
        mps_monomial_poly_set_coefficient_d(context, poly, 2, 1, 0);
        mps_context_set_input_poly(context, (mps_polynomial *)poly);
        mps_mpsolve(context);
        check_pair(context, x);
    }
    mps_polynomial_free(context, (mps_polynomial *)poly);
    mps_context_free(context);
    return unused;
}

static void *finished(mps_context *context, void *semaphore) {
    check_pair(context, 2);
    sem_post((sem_t *)semaphore);
    return NULL;
}

static void threads(void) {
    pthread_t workers[4];
    for (int i = 0; i < 4; i++) pthread_create(&workers[i], NULL, reuse, NULL);
    for (int i = 0; i < 4; i++) pthread_join(workers[i], NULL);

    // MPSolve's worker still uses these after the callback, so they live to the end.
    static sem_t done;
    static mps_context *volatile context;
    sem_init(&done, 0, 0);
    context = approximating(53);
    mps_context_set_input_poly(context, mps_parse_string(context, "dri 0 2 -4 0 1\n"));
    mps_mpsolve_async(context, finished, &done);
    sem_wait(&done);
}

static void errors(void) {
    mps_context *context = mps_context_new();
    CHECK(!mps_context_has_errors(context) && !mps_context_error_msg(context));
    mps_error(context, "number %d", 7);
    char *message = mps_context_error_msg(context);
    CHECK(mps_context_has_errors(context) && !strcmp(message, "number 7"));
    free(message);
    mps_context_free(context);
    context = mps_context_new();
    CHECK(!mps_parse_string(context, "dri 0 2 1\n") && mps_context_has_errors(context));
    mps_context_free(context);
}

static void numbers(void) {
    cplx_t z, w;
    rdpe_t x, y;
    cdpe_t wide;
    mpc_t big, other;
    double mantissa;
    long exponent;
    char text[200] = "";
    cplx_set_d(z, 3, -4), cplx_mul(w, z, z), cplx_div_eq(w, z), cplx_sub_eq(w, cplx_one);
    CHECK(fabs(cplx_Re(w) - 2) < 1e-14 && cplx_mod(z) == 5);
    rdpe_set_2dl(x, 3, 5000), rdpe_set_d(y, -1234.5), rdpe_get_2dl(&mantissa, &exponent, x);
    CHECK(mantissa == 0.75 && exponent == 5002 && rdpe_lt(y, x) && rdpe_get_d(y) == -1234.5);
    mpc_init2(big, 100), mpc_init2(other, 100), mpc_set_cplx(big, z), mpc_set_d(other, 0, 2), mpc_div(other, big, other);
    mpc_get_cplx(w, other), mpc_get_cdpe(wide, big), cdpe_mod(x, wide);
    CHECK(cplx_Re(w) == -2 && cplx_Im(w) == -1.5 && fabs(rdpe_get_d(x) - 5) < 1e-14);

    FILE *file = tmpfile();
    rdpe_set_d(x, 0.015);
    cplx_out_str(file, z), rdpe_out_str(file, y), rdpe_out_str_u(file, x), mpc_out_str(file, 10, 4, other), rewind(file);
    CHECK(fgets(text, sizeof text, file) != NULL);
    CHECK(!strcmp(text, "( 3.00000000000000e+00, -4.00000000000000e+00)-1.23450000000000x+003 0.15000000000000e-001(-0.2e1, -0.15e1)"));
    fclose(file);
    mpc_clear(big), mpc_clear(other);
}

static void arrays_and_derivatives(void) {
    mps_context *context = approximating(53);
    cplx_t coeffs[3];
    cplx_set_d(coeffs[0], -9, 0), cplx_set_d(coeffs[1], 0, 0), cplx_set_d(coeffs[2], 4, 0);
    CHECK(mps_context_set_poly_d(context, coeffs, 2) == 0 && mps_context_get_minimum_precision(context) == 64);
    mps_mpsolve(context), check_pair(context, 1.5), mps_context_free(context);

    // The second derivative of x^4 - 24 x^2 + 1 is 12 (x^2 - 4).
    context = approximating(53);
    mps_monomial_poly *poly = mps_monomial_poly_new(context, 4);
    const int quartic[] = {1, 0, -24, 0, 1};
    for (int k = 0; k <= 4; k++) mps_monomial_poly_set_coefficient_int(context, poly, k, quartic[k], 0);
    mps_monomial_poly *second = mps_monomial_poly_derive(context, poly, 2, 128);
    mps_monomial_poly_free(context, MPS_POLYNOMIAL(poly));
    solve_pair(context, MPS_POLYNOMIAL(second), 2);

    context = mps_context_new();
    mps_context_set_degree(context, 7);
    CHECK(mps_context_get_degree(context) == 7 && !strcmp(mps_boolean_to_string(mps_context_has_errors(context)), "false"));
    mps_context_free(context);

    mpz_t *integers = (mpz_t *)mps_realloc(mps_malloc(1), 2 * sizeof(mpz_t));
    mpq_t fractions[2];
    mpf_t floats[2], long_floats[2];
    mpz_vinit(integers, 2), mpq_vinit(fractions, 2), mpf_vinit(floats, 2), mpf_vinit2(long_floats, 2, 300);
    mpz_ui_pow_ui(integers[1], 7, 100), mpq_set_z(fractions[1], integers[1]), mpf_set_q(long_floats[1], fractions[1]);
    CHECK(!mpf_cmp_z(long_floats[1], integers[1]) && !mpf_sgn(floats[1]));
    mpz_vclear(integers, 2), mpq_vclear(fractions, 2), mpf_vclear(floats, 2), mpf_vclear(long_floats, 2), free(integers);
}

int main(void) {
    threads();
    layouts();
    setters();
    other_forms();
    many_digits_and_zero_roots();
    arrays_and_derivatives();
    errors();
    numbers();
    return report();
}
