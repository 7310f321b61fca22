// The calls that are variadic, use stdio, are other names for calls in src/, or have no effect.
#include <mps/mps.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

void compat_record_error(mps_context *context, const char *message);
char *compat_listing(mps_context *context);

void mps_error(mps_context *context, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    compat_record_error(context, message);
}

void mps_print_errors(mps_context *context) {
    char *message = mps_context_error_msg(context);
    if (message) fprintf(stderr, "! MPSolve encountered an error: %s\n", message);
    free(message);
}

void mps_output(mps_context *context) {
    char *text = compat_listing(context);
    if (text) fputs(text, stdout);
    free(text);
}

mps_polynomial *mps_polynomial_cast(const char *type, mps_polynomial *poly) {
    (void)type;
    return poly;
}

mps_boolean mps_polynomial_check_type(mps_polynomial *poly, const char *type) {
    return poly && (!strcmp(type, "mps_polynomial") || (poly->type_name && !strcmp(type, poly->type_name)));
}

void mps_context_set_input_prec(mps_context *context, long bits) {
    mps_polynomial_set_input_prec(context, mps_context_get_active_poly(context), bits);
}

void mps_thread_pool_set_concurrency_limit(void *context, void *pool, unsigned threads) {
    (void)pool;
    mps_context_set_n_threads(context, (int)threads);
}

// Every basis is one kind of object, whose values the monomial setters reach by index.
#define VALUES(poly) ((mps_monomial_poly *)(poly))

void mps_monomial_poly_free(mps_context *context, mps_polynomial *poly) { mps_polynomial_free(context, poly); }
void mps_chebyshev_poly_free(mps_context *context, mps_polynomial *poly) { mps_polynomial_free(context, poly); }
void mps_secular_equation_free(mps_context *context, mps_polynomial *poly) { mps_polynomial_free(context, poly); }

void mps_chebyshev_poly_set_coefficient_i(mps_context *context, mps_chebyshev_poly *poly, int k, long re, long im) {
    mps_monomial_poly_set_coefficient_int(context, VALUES(poly), k, re, im);
}

void mps_chebyshev_poly_set_coefficient_q(mps_context *context, mps_chebyshev_poly *poly, int k, mpq_t re, mpq_t im) {
    mps_monomial_poly_set_coefficient_q(context, VALUES(poly), k, re, im);
}

void mps_chebyshev_poly_set_coefficient_f(mps_context *context, mps_chebyshev_poly *poly, int k, mpc_t value) {
    mps_monomial_poly_set_coefficient_f(context, VALUES(poly), k, value);
}

void mps_secular_equation_set_coefficient_q(mps_context *context, mps_secular_equation *equation, int i, mpq_t a_re,
                                            mpq_t a_im, mpq_t b_re, mpq_t b_im) {
    mps_monomial_poly_set_coefficient_q(context, VALUES(equation), 2L * i, a_re, a_im);
    mps_monomial_poly_set_coefficient_q(context, VALUES(equation), 2L * i + 1, b_re, b_im);
}

void mps_secular_equation_set_coefficient_f(mps_context *context, mps_secular_equation *equation, int i, mpc_t a, mpc_t b) {
    mps_monomial_poly_set_coefficient_f(context, VALUES(equation), 2L * i, a);
    mps_monomial_poly_set_coefficient_f(context, VALUES(equation), 2L * i + 1, b);
}

// These only steer MPSolve's iteration.
#define NO_EFFECT(name, type) \
    void mps_context_##name(mps_context *context, type value) { (void)context, (void)value; }

NO_EFFECT(select_algorithm, mps_algorithm)
NO_EFFECT(select_starting_strategy, mps_starting_strategy)
NO_EFFECT(set_starting_phase, mps_phase)
NO_EFFECT(set_jacobi_iterations, mps_boolean)
NO_EFFECT(set_crude_approximation_mode, mps_boolean)
NO_EFFECT(set_avoid_multiprecision, mps_boolean)
NO_EFFECT(set_log_stream, FILE *)
NO_EFFECT(set_root_stream, FILE *)
NO_EFFECT(set_debug_level, int)
NO_EFFECT(add_debug_domain, int)

// Coefficients are taken as exact, so their precision never runs out.
mps_boolean mps_context_get_over_max(mps_context *context) {
    (void)context;
    return 0;
}

long mps_context_get_minimum_precision(mps_context *context) {
    (void)context;
    return 64;
}

void *mps_malloc(size_t size) { return malloc(size); }
void *mps_realloc(void *pointer, size_t size) { return realloc(pointer, size); }

#define SPELT(number) #number
#define VERSION(major, minor, patch) SPELT(major) "." SPELT(minor) "." SPELT(patch)

const char *mps_get_version(void) { return VERSION(MPS_MAJOR_VERSION, MPS_MINOR_VERSION, MPS_PATCH_VERSION); }
unsigned mps_get_major_version(void) { return MPS_MAJOR_VERSION; }
unsigned mps_get_minor_version(void) { return MPS_MINOR_VERSION; }
unsigned mps_get_patch_version(void) { return MPS_PATCH_VERSION; }

static clock_t milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1000 * now.tv_sec + now.tv_nsec / 1000000;
}

clock_t *mps_start_timer(void) {
    clock_t *timer = malloc(sizeof *timer);
    if (timer) *timer = milliseconds();
    return timer;
}

unsigned long mps_stop_timer(clock_t *timer) {
    const clock_t passed = timer ? milliseconds() - *timer : 0;
    free(timer);
    return (unsigned long)passed;
}

// mps::Polynomial::fromString. The class has a pointer before its struct, which callers step over to reach that.
void *_ZN3mps10Polynomial10fromStringEP11mps_contextPKc(mps_context *context, const char *text) {
    mps_polynomial *poly = mps_parse_inline_poly_from_string(context, text);
    return poly ? (void *)((uintptr_t)poly - sizeof(void *)) : NULL;
}
