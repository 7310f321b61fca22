// The defaults of a user-defined polynomial, and the calls that forward to its functions.
#include <mps/mps.h>

void mps_error(mps_context *context, const char *format, ...);

static void release(mps_context *context, mps_polynomial *poly) { (void)context, free(poly); }
static long keep_data(mps_context *context, mps_polynomial *poly, long bits) { return (void)context, (void)poly, bits; }
static void monic(mps_context *context, mps_polynomial *poly, mpc_t out) { (void)context, (void)poly, mpc_set_ui(out, 1, 0); }

void mps_polynomial_init(mps_context *context, mps_polynomial *poly) {
    (void)context;
    poly->type_name = NULL, poly->prec = 0, poly->thread_safe = 1;
    poly->feval = NULL, poly->deval = NULL, poly->meval = NULL;
    poly->fnewton = NULL, poly->dnewton = NULL, poly->mnewton = NULL;
    poly->fstart = mps_general_fstart, poly->dstart = mps_general_dstart, poly->mstart = mps_general_mstart;
    poly->free = release, poly->raise_data = keep_data, poly->get_leading_coefficient = monic;
}

mps_polynomial *mps_polynomial_new(mps_context *context) {
    mps_polynomial *poly = calloc(1, sizeof *poly);
    if (poly) mps_polynomial_init(context, poly);
    return poly;
}

// The polynomials of the library itself have none of these functions.
#define FORWARD(slot, ...) \
    (poly->slot ? poly->slot(context, poly, __VA_ARGS__) : mps_error(context, "the polynomial has no " #slot))
#define ASK(slot, ...) \
    (poly->slot ? poly->slot(context, poly, __VA_ARGS__) : (mps_error(context, "the polynomial has no " #slot), 0))

mps_boolean mps_polynomial_feval(mps_context *context, mps_polynomial *poly, cplx_t x, cplx_t value, double *error) {
    return ASK(feval, x, value, error);
}

mps_boolean mps_polynomial_deval(mps_context *context, mps_polynomial *poly, cdpe_t x, cdpe_t value, rdpe_t error) {
    return ASK(deval, x, value, error);
}

mps_boolean mps_polynomial_meval(mps_context *context, mps_polynomial *poly, mpc_t x, mpc_t value, rdpe_t error) {
    return ASK(meval, x, value, error);
}

void mps_polynomial_fstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts) {
    FORWARD(fstart, starts);
}

void mps_polynomial_dstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts) {
    FORWARD(dstart, starts);
}

void mps_polynomial_mstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts) {
    FORWARD(mstart, starts);
}

long mps_polynomial_raise_data(mps_context *context, mps_polynomial *poly, long bits) {
    return ASK(raise_data, bits);
}

void mps_polynomial_fnewton(mps_context *context, mps_polynomial *poly, mps_approximation *root, cplx_t out) {
    FORWARD(fnewton, root, out);
}

void mps_polynomial_dnewton(mps_context *context, mps_polynomial *poly, mps_approximation *root, cdpe_t out) {
    FORWARD(dnewton, root, out);
}

void mps_polynomial_mnewton(mps_context *context, mps_polynomial *poly, mps_approximation *root, mpc_t out, long bits) {
    FORWARD(mnewton, root, out, bits);
}

void mps_polynomial_get_leading_coefficient(mps_context *context, mps_polynomial *poly, mpc_t out) {
    FORWARD(get_leading_coefficient, out);
}
