// What MPSolve 3.2.1 lacks or crashes on: the calls of 3.2.2, and user-defined polynomials with few functions.
#include "check.h"
#include <mps/chebyshev.h>
#include <mps/mt.h>

void mps_output(mps_context *context);

static double bound = 1e-15;

static mps_boolean feval(mps_context *context, mps_polynomial *poly, cplx_t x, cplx_t value, double *error) {
    (void)context, (void)poly;
    cplx_sqr(value, x), *error = bound * (cplx_mod(value) + 4), cplx_Re(value) -= 4;
    return 1;
}

// Returns whether it succeeds.
static int solve_user(mps_polynomial_feval_t function) {
    mps_context *context = mps_context_new();
    mps_polynomial *poly = mps_polynomial_new(context);
    poly->degree = 2, poly->feval = function;
    mps_context_set_input_poly(context, poly), mps_mpsolve(context), mps_polynomial_free(context, poly);
    const int failed = mps_context_has_errors(context);
    cplx_t *roots = NULL;
    mps_context_get_roots_d(context, &roots, NULL);
    CHECK(failed || fabs(cplx_Re(roots[0]) + 2) + fabs(cplx_Re(roots[1]) - 2) < 1e-6);
    free(roots), mps_context_free(context);
    return !failed;
}

// The context frees each polynomial that it made, unless the caller has.
static void from_integers(void) {
    mps_context *context = mps_context_new();
    int cubic[] = {0, -4, 0, 1}, line[] = {-6, 2};
    CHECK(mps_context_set_poly_i(context, cubic, 3) == 0 && mps_context_get_zero_roots(context) == 1);
    CHECK(mps_context_set_poly_i(context, line, 1) == 0);
    mps_mpsolve(context);
    cplx_t *roots = NULL;
    mps_context_get_roots_d(context, &roots, NULL);
    CHECK(fabs(cplx_Re(roots[0]) - 3) < 1e-11);
    mps_polynomial *poly = mps_context_get_active_poly(context);
    mps_monomial_poly *zero = mps_monomial_poly_derive(context, MPS_MONOMIAL_POLY(poly), 5, 64);
    CHECK(MPS_POLYNOMIAL(zero)->degree == 0 && !mps_context_has_errors(context));
    CHECK(!mps_monomial_poly_derive(context, MPS_MONOMIAL_POLY(poly), -1, 64) && mps_context_has_errors(context));
    free(roots), mps_polynomial_free(context, MPS_POLYNOMIAL(zero)), mps_polynomial_free(context, poly), mps_context_free(context);

    context = mps_context_new();
    CHECK(mps_context_set_poly_i(context, NULL, 2) == 1 && mps_context_has_errors(context));
    mps_context_free(context);
}

int main(void) {
    from_integers();
    CHECK(MPS_SEARCH_SET_REAL == 7 && MPS_SEARCH_SET_CUSTOM == 9 && MPS_STARTING_STRATEGY_FILE == 2 && MPS_OUTPUT_PROPERTY_IMAGINARY == 2);
    CHECK(MPS_DEBUG_REGENERATION == 512 && MPS_DEBUG_TRACE == 0xFFFF && MPS_DENSITY_IS_SPARSE(MPS_DENSITY_SPARSE));
    CHECK(solve_user(feval) && !solve_user(NULL));
    CHECK((bound = 1e-9, solve_user(feval)) && (bound = 1, !solve_user(feval)) && (bound = NAN, !solve_user(feval)));

    mpc_t z;
    FILE *file = tmpfile();
    mpc_init2(z, 128), fputs(" (1.5, -2e1) (3", file), rewind(file);
    CHECK(mpc_inp_str(z, file, 10) && !mpf_cmp_d(mpc_Re(z), 1.5) && !mpf_cmp_si(mpc_Im(z), -20) && !mpc_inp_str(z, file, 10));
    mpc_clear(z), fclose(file);

    mps_context *context = mps_context_new();
    mps_polynomial *poly = mps_parse_inline_poly_from_string(context, "(x^2 - 2)(x^2 + 1)");
    mps_context_set_root_stream(context, stdin), mps_context_select_starting_strategy(context, MPS_STARTING_STRATEGY_FILE);
    mps_context_set_search_set(context, MPS_SEARCH_SET_POSITIVE_REAL_PART), mps_context_set_root_properties(context, MPS_OUTPUT_PROPERTY_REAL);
    mps_context_set_output_goal(context, MPS_OUTPUT_GOAL_APPROXIMATE), mps_context_set_output_prec(context, 200);
    mps_context_set_input_poly(context, poly), mps_mpsolve(context);
    CHECK(mps_context_get_degree(context) == 4);
    CHECK(mps_context_get_root_status(context, 0) == MPS_ROOT_STATUS_ISOLATED && mps_context_get_root_status(context, 3) == MPS_ROOT_STATUS_APPROXIMATED);
    mpc_t *roots = NULL;
    mps_context_get_roots_m(context, &roots, NULL);
    for (int i = 0; i < 4; i++) CHECK((long)mpc_get_prec(roots[i]) <= mps_context_get_data_prec_max(context));
    mps_output(context);
    mpc_vclear(roots, 4), free(roots), mps_polynomial_free(context, poly), mps_context_free(context);
    return report();
}
