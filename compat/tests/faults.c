// Where MPSolve crashes or misleads, and this library does not.
#include "check.h"
#include <stdbool.h>

#include <mps/mps.h>
#include <semaphore.h>
#include <string.h>

static mps_context *context;
static mps_monomial_poly *poly;

static void attach(int degree, const double *coeffs) {
    context = mps_context_new();
    poly = mps_monomial_poly_new(context, degree);
    for (int k = 0; k <= degree; k++) mps_monomial_poly_set_coefficient_d(context, poly, k, coeffs[k], 0);
    mps_context_set_input_poly(context, MPS_POLYNOMIAL(poly));
}

static void release(const char *error) {
    char *message = mps_context_error_msg(context);
    CHECK(error ? message && strstr(message, error) : !message);
    free(message);
    mps_monomial_poly_free(context, MPS_POLYNOMIAL(poly));
    mps_context_free(context);
}

static void *finished(mps_context *unused, void *semaphore) {
    sem_post(semaphore);
    return unused;
}

// Evaluations of x^2 - 2 that succeed, and others that cannot evaluate and write nothing.
static mps_boolean good_deval(mps_context *unused, mps_polynomial *user, cdpe_t x, cdpe_t value, rdpe_t error) {
    (void)unused, (void)user;
    cplx_t z;
    cdpe_get_x(z, x), cplx_mul(z, z, z);
    rdpe_set_d(error, 1e-15 * (cplx_mod(z) + 2)), cdpe_set_d(value, cplx_Re(z) - 2, cplx_Im(z));
    return true;
}

static mps_boolean no_feval(mps_context *unused, mps_polynomial *user, cplx_t x, cplx_t value, double *error) {
    (void)unused, (void)user, (void)x, (void)error, cplx_set_d(value, 1, 0);
    return false;
}

static mps_boolean no_deval(mps_context *unused, mps_polynomial *user, cdpe_t x, cdpe_t value, rdpe_t error) {
    (void)unused, (void)user, (void)x, (void)value, (void)error;
    return false;
}

static mps_boolean no_meval(mps_context *unused, mps_polynomial *user, mpc_t x, mpc_t value, rdpe_t error) {
    (void)unused, (void)user, (void)x, (void)value, (void)error;
    return false;
}

static void solve_user(mps_polynomial_feval_t feval, mps_polynomial_deval_t deval, mps_polynomial_meval_t meval, int degree, const char *error) {
    context = mps_context_new();
    mps_polynomial *user = mps_polynomial_new(context);
    user->degree = degree, user->feval = feval, user->deval = deval, user->meval = meval;
    mps_context_set_input_poly(context, user), mps_mpsolve(context);
    cplx_t own[2], *roots = own;
    mps_context_get_roots_d(context, &roots, NULL);
    char *message = mps_context_error_msg(context);
    CHECK(error ? message && strstr(message, error) && isnan(cplx_Re(own[0])) : !message && fabs(cplx_Re(own[1]) - sqrt(2)) < 1e-12);
    free(message), mps_polynomial_free(context, user), mps_context_free(context);
}

int main(void) {
    solve_user(no_feval, NULL, NULL, 2, "feval returned false");
    solve_user(NULL, no_deval, NULL, 2, "deval returned false");
    solve_user(NULL, NULL, no_meval, 2, "meval returned false");
    solve_user(NULL, good_deval, no_meval, 2, "meval returned false");
    solve_user(NULL, good_deval, NULL, 1, "degree is higher");
    solve_user(no_feval, good_deval, NULL, 2, NULL);

    cplx_t own[4], *roots = own;
    double *radii = NULL;
    attach(2, (double[]){1, NAN, 1});
    mps_mpsolve(context);
    mps_context_get_roots_d(context, &roots, NULL);
    CHECK(isnan(cplx_Re(own[1])));
    release("coefficient 1");

    attach(1, (double[]){1, 1});
    CHECK(!mps_parse_file(context, "no such file"));
    release("cannot read no such file");

    attach(1, (double[]){0, 0});
    mps_mpsolve(context);
    release("zero polynomial");

    attach(1, (double[]){1e300, 1e-300});
    mps_mpsolve(context);
    mps_context_get_roots_d(context, &roots, NULL);
    release("too large for a double");

    // x (x^2 - 2) with a zero on top, from mixed setters: the radii enclose, and new arrays have full room.
    attach(4, (double[]){0, 0, 0, 0, 0});
    mps_monomial_poly_set_coefficient_s(context, poly, 1, "-1/3", NULL);
    mps_monomial_poly_set_coefficient_int(context, poly, 1, -2, 0);
    mps_monomial_poly_set_coefficient_d(context, poly, 3, 1, 0);
    mps_context_set_output_goal(context, MPS_OUTPUT_GOAL_APPROXIMATE);
    mps_context_set_output_prec(context, 200);
    mps_mpsolve(context);
    roots = NULL;
    mps_context_get_roots_d(context, &roots, &radii);
    CHECK(mps_context_get_degree(context) == 2 && mps_context_get_zero_roots(context) == 1);
    CHECK(radii[1] >= 9.667e-17 && radii[1] < 1e-16 && cplx_Re(roots[1]) == sqrt(2) && cplx_eq_zero(roots[3]) && radii[3] == 0);
    free(roots), free(radii);

    // Setting a coefficient brings the zero root's place back: (x - 1)^2 (x + 2).
    mps_monomial_poly_set_coefficient_d(context, poly, 0, 2, 0);
    mps_monomial_poly_set_coefficient_d(context, poly, 1, -3, 0);
    mps_context_set_input_poly(context, MPS_POLYNOMIAL(poly));
    mps_mpsolve(context);
    CHECK(mps_context_get_degree(context) == 3 && mps_context_get_root_status(context, 2) == MPS_ROOT_STATUS_APPROXIMATED_IN_CLUSTER);
    mps_monomial_poly_set_coefficient_d(context, poly, 5, 1, 0);
    release("no coefficient 5");

    // This would take hours.
    sem_t done;
    double coeffs[2001];
    fill_random(coeffs, 2001, 1);
    sem_init(&done, 0, 0);
    attach(2000, coeffs);
    mps_context_set_output_goal(context, MPS_OUTPUT_GOAL_APPROXIMATE);
    mps_context_set_output_prec(context, 100000);
    mps_mpsolve_async(context, finished, &done);
    mps_context_abort(context);
    sem_wait(&done);
    release("aborted");
    return report();
}
