// User-defined polynomials and the smaller calls. It is valid C and C++, and passes against MPSolve itself too.
#include "check.h"
#include <mps/mps.h>
#include <string.h>

// x^n - 2, and how often it has been asked for starts.
typedef struct {
    mps_polynomial base;
    int starts;
} binomial;

static mps_boolean binomial_feval(mps_context *context, mps_polynomial *poly, cplx_t x, cplx_t value, double *error) {
    (void)context;
    cplx_pow_si(value, x, poly->degree);
    *error = 8 * poly->degree * DBL_EPSILON * (cplx_mod(value) + 2);
    cplx_Re(value) -= 2;
    return (mps_boolean)1;
}

static mps_boolean binomial_meval(mps_context *context, mps_polynomial *poly, mpc_t x, mpc_t value, rdpe_t error) {
    (void)context;
    rdpe_t unit;
    mpc_set_prec(value, mpc_get_prec(x)), mpc_pow_si(value, x, poly->degree), mpc_rmod(error, value);
    rdpe_set_2dl(unit, 64.0 * poly->degree, -(long)mpc_get_prec(x)), rdpe_add_eq(error, rdpe_one), rdpe_mul_eq(error, unit);
    mpc_sub_ui(value, value, 2, 0);
    return (mps_boolean)1;
}

static mps_polynomial *new_binomial(mps_context *context, int degree);

// A rational function, (x^n - 2) / (x - 3) times its denominator, with only an evaluation in GMP's floats.
static mps_boolean rational_meval(mps_context *context, mps_polynomial *poly, mpc_t x, mpc_t value, rdpe_t error) {
    mpc_t pole;
    mpc_init2(pole, mpc_get_prec(x)), mpc_sub_ui(pole, x, 3, 0);
    binomial_meval(context, poly, x, value, error);
    mpc_div_eq(value, pole), mpc_mul_eq(value, pole), mpc_mul_eq_ui(value, 5), rdpe_mul_eq_d(error, 20);
    mpc_clear(pole);
    return (mps_boolean)1;
}

static void five(mps_context *context, mps_polynomial *poly, mpc_t out) { (void)context, (void)poly, mpc_set_ui(out, 5, 0); }

static void check_roots(mps_context *context, int degree) {
    cplx_t *roots = NULL, power, sum;
    CHECK(!mps_context_has_errors(context) && mps_context_get_degree(context) == degree);
    mps_context_get_roots_d(context, &roots, NULL), cplx_set(sum, cplx_zero);
    for (int i = 0; i < degree; i++) {
        cplx_pow_si(power, roots[i], degree), cplx_add_eq(sum, roots[i]);
        CHECK(fabs(cplx_Re(power) - 2) + fabs(cplx_Im(power)) < 1e-6);
    }
    CHECK(cplx_mod(sum) < 1e-6);
    cplx_vfree(roots);
}

static mps_context *solved(mps_context *context, mps_polynomial *poly) {
    mps_context_select_algorithm(context, MPS_ALGORITHM_SECULAR_GA);
    mps_context_set_input_poly(context, poly), mps_mpsolve(context);
    return context;
}

// Nearly coincident pairs, from a nested solve of half the degree.
static void nested_start(mps_context *context, mps_polynomial *poly, mps_approximation **starts) {
    MPS_POLYNOMIAL_CAST(binomial, poly)->starts++;
    if (mps_context_get_degree(context) < 4) return mps_general_dstart(context, poly, starts);
    mps_context *inner = mps_context_new();
    mps_polynomial *half = new_binomial(inner, poly->degree / 2);
    mps_approximation **roots = mps_context_get_approximations(solved(inner, half));
    for (int i = 0; i < poly->degree; i++) {
        cdpe_t z;
        mps_approximation_get_dvalue(inner, roots[i / 2], z), cdpe_mul_eq_d(z, 1 + 1e-6 * i);
        mps_approximation_set_dvalue(context, starts[i], z);
    }
    for (int i = 0; i < half->degree; i++) mps_approximation_free(inner, roots[i]);
    free(roots), mps_polynomial_free(inner, half), mps_context_free(inner);
}

static mps_polynomial *new_binomial(mps_context *context, int degree) {
    binomial *own = mps_new(binomial);
    mps_polynomial *poly = MPS_POLYNOMIAL(own);
    mps_polynomial_init(context, poly);
    poly->type_name = "binomial", poly->degree = degree, poly->density = MPS_DENSITY_DENSE, poly->structure = MPS_STRUCTURE_COMPLEX_FP;
    poly->thread_safe = (mps_boolean)0, poly->meval = binomial_meval, poly->dstart = nested_start, own->starts = 0;
    return poly;
}

static void user_polynomials(void) {
    mps_context *context = mps_context_new();
    mps_polynomial *poly = new_binomial(context, 16);
    check_roots(solved(context, poly), 16);
    CHECK(((binomial *)poly)->starts == 1 && mps_polynomial_check_type(poly, "binomial") && mps_polynomial_raise_data(context, poly, 99) == 99);
    free(poly), check_roots(context, 16), mps_context_free(context);

    context = mps_context_new(), poly = mps_polynomial_new(context);
    poly->degree = 7, poly->density = MPS_DENSITY_DENSE, poly->structure = MPS_STRUCTURE_COMPLEX_FP;
    poly->meval = rational_meval, poly->get_leading_coefficient = five;
    check_roots(solved(context, poly), 7);
    cplx_t x, value;
    double error;
    poly->feval = binomial_feval, cplx_set_d(x, 2, 0);
    CHECK(mps_polynomial_feval(context, poly, x, value, &error) && cplx_Re(value) == 126);
    mps_polynomial_free(context, poly), mps_context_free(context);
}

static void helpers(void) {
#ifndef __cplusplus
    CHECK(!strcmp(mps_get_version(), "3.2.1") && mps_get_major_version() == 3 && mps_get_minor_version() == 2 && mps_get_patch_version() == 1);
#endif
    CHECK(mps_stop_timer(mps_start_timer()) < 60000);
    mpq_t *fractions = mpq_valloc(2);
    CHECK(fractions != NULL);
    mpq_vfree(fractions);

    mpc_t z;
    cplx_t plain;
    mpc_init2(z, 128), mpc_set_d(z, 1.5, -2), mpf_mul_si(mpc_Re(z), mpc_Re(z), -2), mpf_mul_eq(mpc_Im(z), mpc_Im(z));
    mpc_add_eq_ui(z, 6, 0), mpc_inv_eq(z), mpc_get_cplx(plain, z), cplx_mul_eq_d(plain, 50), cplx_div_eq_d(plain, 2);
    CHECK(fabs(cplx_Re(plain) - 3) + fabs(cplx_Im(plain) + 4) < 1e-14);
    mpc_clear(z);

    cdpe_t wide, other;
    rdpe_t size;
    cdpe_set_2dl(wide, 3, 5000, 4, 5000), cdpe_pow_si(other, wide, -3), cdpe_mul_eq(other, wide), cdpe_sqr(wide, wide);
    cdpe_mul(other, other, wide), cdpe_add_eq(other, cdpe_one), cdpe_div(other, cdpe_one, other), cdpe_get_x(plain, other);
    CHECK(fabs(cplx_Re(plain) - 0.5) + fabs(cplx_Im(plain)) < 1e-14);
    rdpe_set(size, RDPE_MAX), rdpe_mul_eq(size, RDPE_MAX);
    CHECK(rdpe_Esp(size) == LONG_MAX);
}

static void own_polynomials(void) {
    mps_context *context = mps_context_new();
    mps_context_set_debug_level(context, 0), mps_context_add_debug_domain(context, 0);
#ifdef __cplusplus
    mps_polynomial *poly = mps::Polynomial::fromString(context, "x^4 - 2");
#else
    mps_polynomial *poly = mps_parse_inline_poly_from_string(context, "x^4 - 2");
#endif
    poly->fstart = mps_general_fstart, poly->dstart = mps_general_dstart;
    mps_context_set_output_goal(context, MPS_OUTPUT_GOAL_APPROXIMATE), mps_context_set_output_prec(context, 500);
    check_roots(solved(context, poly), 4);
    mpc_t *roots = NULL;
    mps_context_get_roots_m(context, &roots, NULL);
    for (int i = 0; i < 4; i++) CHECK(mpc_get_prec(roots[i]) < (unsigned long)mps_context_get_data_prec_max(context) + 64);
    mpc_vclear(roots, 4), free(roots), mps_polynomial_free(context, poly), mps_context_free(context);
}

int main(void) {
    user_polynomials();
    helpers();
    own_polynomials();
    return report();
}
