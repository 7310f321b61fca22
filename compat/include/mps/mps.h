/* MPSolve's interface, provided by hcroots. MIT OR Apache-2.0.
 * The migration page of the hcroots manual lists every difference. Matrix polynomials
 * are not declared, so a program that needs them fails to build. */
#ifndef MPS_MPS_H
#define MPS_MPS_H

/* Programs rely on getting these from here. */
#include <float.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stddef.h>
#include <time.h>
#include <unistd.h>

#include "numbers.h"
#include "version.h"

#ifdef __cplusplus
typedef bool mps_boolean;
extern "C" {
#else
typedef unsigned mps_boolean;
#if !defined(true) && (!defined(__STDC_VERSION__) || __STDC_VERSION__ < 202311L)
enum { false, true };
#endif
#endif

typedef struct mps_context mps_context;
typedef struct mps_monomial_poly mps_monomial_poly;
typedef struct mps_chebyshev_poly mps_chebyshev_poly;
typedef struct mps_secular_equation mps_secular_equation;
typedef struct mps_approximation mps_approximation;

typedef enum mps_algorithm { MPS_ALGORITHM_STANDARD_MPSOLVE, MPS_ALGORITHM_SECULAR_GA } mps_algorithm;
typedef enum mps_output_goal { MPS_OUTPUT_GOAL_ISOLATE, MPS_OUTPUT_GOAL_APPROXIMATE, MPS_OUTPUT_GOAL_COUNT } mps_output_goal;
typedef enum mps_phase { no_phase, float_phase, dpe_phase, mp_phase } mps_phase;
typedef enum mps_density { MPS_DENSITY_DENSE, MPS_DENSITY_SPARSE, MPS_DENSITY_USER } mps_density;

typedef enum mps_starting_strategy {
    MPS_STARTING_STRATEGY_DEFAULT,
    MPS_STARTING_STRATEGY_RECURSIVE,
    MPS_STARTING_STRATEGY_FILE
} mps_starting_strategy;

typedef enum mps_search_set {
    MPS_SEARCH_SET_COMPLEX_PLANE,
    MPS_SEARCH_SET_POSITIVE_REAL_PART,
    MPS_SEARCH_SET_NEGATIVE_REAL_PART,
    MPS_SEARCH_SET_POSITIVE_IMAG_PART,
    MPS_SEARCH_SET_NEGATIVE_IMAG_PART,
    MPS_SEARCH_SET_UNITARY_DISC,
    MPS_SEARCH_SET_UNITARY_DISC_COMPL,
    MPS_SEARCH_SET_REAL,
    MPS_SEARCH_SET_IMAG,
    MPS_SEARCH_SET_CUSTOM
} mps_search_set;

#define MPS_OUTPUT_PROPERTY_NONE 0
#define MPS_OUTPUT_PROPERTY_REAL 1
#define MPS_OUTPUT_PROPERTY_IMAGINARY 2

#define MPS_DEBUG_INFO 1
#define MPS_DEBUG_CLUSTER 2
#define MPS_DEBUG_APPROXIMATIONS 4
#define MPS_DEBUG_IMPROVEMENT 8
#define MPS_DEBUG_TIMINGS 16
#define MPS_DEBUG_FUNCTION_CALLS 32
#define MPS_DEBUG_IO 64
#define MPS_DEBUG_MEMORY 128
#define MPS_DEBUG_PACKETS 256
#define MPS_DEBUG_REGENERATION 512
#define MPS_DEBUG_TRACE 0xFFFF

typedef enum mps_root_status {
    MPS_ROOT_STATUS_NEW_CLUSTERED,
    MPS_ROOT_STATUS_CLUSTERED,
    MPS_ROOT_STATUS_ISOLATED,
    MPS_ROOT_STATUS_APPROXIMATED,
    MPS_ROOT_STATUS_APPROXIMATED_IN_CLUSTER,
    MPS_ROOT_STATUS_NOT_FLOAT,
    MPS_ROOT_STATUS_NOT_DPE,
    MPS_ROOT_STATUS_MULTIPLE
} mps_root_status;

typedef enum mps_structure {
    MPS_STRUCTURE_REAL_INTEGER,
    MPS_STRUCTURE_REAL_RATIONAL,
    MPS_STRUCTURE_REAL_FP,
    MPS_STRUCTURE_REAL_BIGFLOAT,
    MPS_STRUCTURE_COMPLEX_INTEGER,
    MPS_STRUCTURE_COMPLEX_RATIONAL,
    MPS_STRUCTURE_COMPLEX_FP,
    MPS_STRUCTURE_COMPLEX_BIGFLOAT,
    MPS_STRUCTURE_UNKNOWN
} mps_structure;

typedef enum mps_output_format {
    MPS_OUTPUT_FORMAT_COMPACT,
    MPS_OUTPUT_FORMAT_GNUPLOT,
    MPS_OUTPUT_FORMAT_GNUPLOT_FULL,
    MPS_OUTPUT_FORMAT_BARE,
    MPS_OUTPUT_FORMAT_FULL,
    MPS_OUTPUT_FORMAT_VERBOSE
} mps_output_format;

#define MPS_ROOT_STATUS_IS_APPROXIMATED(s) \
    ((s) == MPS_ROOT_STATUS_APPROXIMATED || (s) == MPS_ROOT_STATUS_APPROXIMATED_IN_CLUSTER)
#define MPS_ROOT_STATUS_TO_STRING(s) mps_root_status_label(s)

static __inline__ const char *mps_root_status_label(int status) {
    static const char *const labels[] = {
        "Clustered (pinned)", "Clustered", "Isolated", "Approximated", "Approximated in a cluster",
        "Not representable as floating point", "Not representable as DPE", "Multiple root"};
    return labels[status & 7];
}

typedef struct mps_polynomial mps_polynomial;

/* The functions of a user-defined polynomial. A solve needs one of the evaluations, each of which writes the value and a
 * bound on its error; meval works at the precision of x. The disks are as sound as those bounds, the degree and the
 * leading coefficient. Starts are hints, and Newton's corrections are not asked for. */
typedef mps_boolean (*mps_polynomial_feval_t)(mps_context *context, mps_polynomial *poly, cplx_t x, cplx_t value, double *error);
typedef mps_boolean (*mps_polynomial_deval_t)(mps_context *context, mps_polynomial *poly, cdpe_t x, cdpe_t value, rdpe_t error);
typedef mps_boolean (*mps_polynomial_meval_t)(mps_context *context, mps_polynomial *poly, mpc_t x, mpc_t value, rdpe_t error);
typedef void (*mps_polynomial_fstart_t)(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
typedef void (*mps_polynomial_dstart_t)(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
typedef void (*mps_polynomial_mstart_t)(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
typedef void (*mps_polynomial_free_t)(mps_context *context, mps_polynomial *poly);
typedef long (*mps_polynomial_raise_data_t)(mps_context *context, mps_polynomial *poly, long bits);
typedef void (*mps_polynomial_fnewton_t)(mps_context *context, mps_polynomial *poly, mps_approximation *root, cplx_t out);
typedef void (*mps_polynomial_dnewton_t)(mps_context *context, mps_polynomial *poly, mps_approximation *root, cdpe_t out);
typedef void (*mps_polynomial_mnewton_t)(mps_context *context, mps_polynomial *poly, mps_approximation *root, mpc_t out, long bits);
typedef void (*mps_polynomial_get_leading_coefficient_t)(mps_context *context, mps_polynomial *poly, mpc_t out);

/* The start of every polynomial object. */
struct mps_polynomial {
    const char *type_name;
    int degree;
    long prec;
    mps_structure structure;
    mps_density density;
    /* Clear it to solve on the calling thread alone. */
    mps_boolean thread_safe;
    mps_polynomial_feval_t feval;
    mps_polynomial_deval_t deval;
    mps_polynomial_meval_t meval;
    mps_polynomial_fstart_t fstart;
    mps_polynomial_dstart_t dstart;
    mps_polynomial_mstart_t mstart;
    mps_polynomial_free_t free;
    mps_polynomial_raise_data_t raise_data;
    mps_polynomial_fnewton_t fnewton;
    mps_polynomial_dnewton_t dnewton;
    mps_polynomial_mnewton_t mnewton;
    mps_polynomial_get_leading_coefficient_t get_leading_coefficient;
};

#define mps_boolean_to_string(x) ((x) ? "true" : "false")
#define mps_new(type) ((type *)mps_malloc(sizeof(type)))
#define mps_newv(type, len) ((type *)mps_malloc(sizeof(type) * (len)))
#define MPS_DENSITY_IS_SPARSE(density) ((density) == MPS_DENSITY_SPARSE)
#define MPS_POLYNOMIAL_CAST(type, p) ((type *)mps_polynomial_cast(#type, (mps_polynomial *)(p)))
#define MPS_POLYNOMIAL(p) mps_polynomial_cast("mps_polynomial", (mps_polynomial *)(p))
#define MPS_MONOMIAL_POLY(p) ((mps_monomial_poly *)(p))
#define MPS_CHEBYSHEV_POLY(p) ((mps_chebyshev_poly *)(p))
#define MPS_SECULAR_EQUATION(p) ((mps_secular_equation *)(p))
#define MPS_IS_MONOMIAL_POLY(p) mps_polynomial_check_type((mps_polynomial *)(p), "mps_monomial_poly")

/* Contexts. The defaults are to isolate, with 44 bits of output precision. */
mps_context *mps_context_new(void);
void mps_context_free(mps_context *context);
/* Borrows the polynomial, and divides out its zero roots. */
void mps_context_set_input_poly(mps_context *context, mps_polynomial *poly);
/* These attach a copy of degree + 1 coefficients, the constant first, which the context frees. They return 0, or 1 if the
 * error flag is set. */
int mps_context_set_poly_d(mps_context *context, cplx_t *coeffs, unsigned long degree);
int mps_context_set_poly_i(mps_context *context, int *coeffs, unsigned long degree);
/* Sets the degree that the context reports, until the next polynomial or solve. Roots of another degree are dropped. */
void mps_context_set_degree(mps_context *context, int degree);
long mps_context_get_minimum_precision(mps_context *context);
mps_polynomial *mps_context_get_active_poly(mps_context *context);
void mps_context_set_output_prec(mps_context *context, long bits);
void mps_context_set_output_goal(mps_context *context, mps_output_goal goal);
void mps_context_set_output_format(mps_context *context, mps_output_format format);
void mps_context_set_n_threads(mps_context *context, int threads);
/* Only the roots in the set are refined, and mps_output lists only those. The getters return every root. */
void mps_context_set_search_set(mps_context *context, mps_search_set set);
/* A mask of MPS_OUTPUT_PROPERTY values, for mps_output. */
void mps_context_set_root_properties(mps_context *context, char mask);

/* Accepted with no effect on the roots. */
void mps_context_select_algorithm(mps_context *context, mps_algorithm algorithm);
void mps_context_select_starting_strategy(mps_context *context, mps_starting_strategy strategy);
void mps_context_set_starting_phase(mps_context *context, mps_phase phase);
void mps_context_set_jacobi_iterations(mps_context *context, mps_boolean enabled);
void mps_context_set_crude_approximation_mode(mps_context *context, mps_boolean enabled);
void mps_context_set_avoid_multiprecision(mps_context *context, mps_boolean enabled);
void mps_context_set_log_stream(mps_context *context, FILE *stream);
void mps_context_set_root_stream(mps_context *context, FILE *stream);
void mps_context_set_debug_level(mps_context *context, int domains);
void mps_context_add_debug_domain(mps_context *context, int domains);
void mps_context_set_input_prec(mps_context *context, long bits);
void mps_polynomial_set_input_prec(mps_context *context, mps_polynomial *poly, long bits);

/* Solving. It does nothing while the error flag is set. */
typedef void *(*mps_callback)(mps_context *context, void *data);
void mps_mpsolve(mps_context *context);
void mps_mpsolve_async(mps_context *context, mps_callback done, void *data);
void mps_context_abort(mps_context *context);
mps_boolean mps_context_has_errors(mps_context *context);
/* A copy to free, or NULL. */
char *mps_context_error_msg(mps_context *context);

/* Results. The degree counts the nonzero roots, and a caller's array gets that many entries. Where
 * *roots or *radii is NULL, an array for the full degree is allocated, with the rest zero. */
int mps_context_get_degree(mps_context *context);
int mps_context_get_zero_roots(mps_context *context);
int mps_context_get_roots_d(mps_context *context, cplx_t **roots, double **radii);
int mps_context_get_roots_m(mps_context *context, mpc_t **roots, rdpe_t **radii);
mps_root_status mps_context_get_root_status(mps_context *context, int index);
long mps_context_get_data_prec_max(mps_context *context);
mps_boolean mps_context_get_over_max(mps_context *context);

/* Root objects, with the zero roots last. Free each, then the array. */
mps_approximation **mps_context_get_approximations(mps_context *context);
mps_approximation *mps_approximation_copy(mps_context *context, mps_approximation *root);
void mps_approximation_get_fvalue(mps_context *context, mps_approximation *root, cplx_t out);
void mps_approximation_get_mvalue(mps_context *context, mps_approximation *root, mpc_t out);
double mps_approximation_get_frad(mps_context *context, mps_approximation *root);
void mps_approximation_get_drad(mps_context *context, mps_approximation *root, rdpe_t out);
mps_root_status mps_approximation_get_status(mps_context *context, mps_approximation *root);
void mps_approximation_get_dvalue(mps_context *context, mps_approximation *root, cdpe_t out);
mps_boolean mps_approximation_get_again(mps_context *context, mps_approximation *root);
void mps_approximation_set_fvalue(mps_context *context, mps_approximation *root, const cplx_t value);
void mps_approximation_set_dvalue(mps_context *context, mps_approximation *root, const cdpe_t value);
void mps_approximation_set_mvalue(mps_context *context, mps_approximation *root, const mpc_t value);
void mps_approximation_set_frad(mps_context *context, mps_approximation *root, double radius);
void mps_approximation_set_drad(mps_context *context, mps_approximation *root, const rdpe_t radius);
void mps_approximation_set_again(mps_context *context, mps_approximation *root, mps_boolean again);
void mps_approximation_free(mps_context *context, mps_approximation *root);

/* Polynomials. Coefficients start at zero, are exact, and may come from any mix of setters. */
mps_polynomial *mps_polynomial_cast(const char *type, mps_polynomial *poly);
mps_boolean mps_polynomial_check_type(mps_polynomial *poly, const char *type);
void mps_polynomial_free(mps_context *context, mps_polynomial *poly);

mps_monomial_poly *mps_monomial_poly_new(mps_context *context, long degree);
void mps_monomial_poly_free(mps_context *context, mps_polynomial *poly);
void mps_monomial_poly_set_coefficient_d(mps_context *context, mps_monomial_poly *poly, long k, double re, double im);
void mps_monomial_poly_set_coefficient_int(mps_context *context, mps_monomial_poly *poly, long k, long long re, long long im);
void mps_monomial_poly_set_coefficient_q(mps_context *context, mps_monomial_poly *poly, long k, mpq_t re, mpq_t im);
void mps_monomial_poly_set_coefficient_f(mps_context *context, mps_monomial_poly *poly, long k, mpc_t value);
void mps_monomial_poly_set_coefficient_s(mps_context *context, mps_monomial_poly *poly, int k, const char *re, const char *im);
void mps_monomial_poly_get_coefficient_d(mps_context *context, mps_monomial_poly *poly, int k, cplx_t out);
void mps_monomial_poly_get_coefficient_q(mps_context *context, mps_monomial_poly *poly, int k, mpq_t re, mpq_t im);
long mps_monomial_poly_get_precision(mps_context *context, mps_monomial_poly *poly);
/* A new polynomial: the derivative of that order. It is exact, whatever the bits. */
mps_monomial_poly *mps_monomial_poly_derive(mps_context *context, mps_monomial_poly *poly, int order, long bits);

mps_chebyshev_poly *mps_chebyshev_poly_new(mps_context *context, int degree, mps_structure structure);
void mps_chebyshev_poly_free(mps_context *context, mps_polynomial *poly);
void mps_chebyshev_poly_set_coefficient_i(mps_context *context, mps_chebyshev_poly *poly, int k, long re, long im);
void mps_chebyshev_poly_set_coefficient_q(mps_context *context, mps_chebyshev_poly *poly, int k, mpq_t re, mpq_t im);
void mps_chebyshev_poly_set_coefficient_f(mps_context *context, mps_chebyshev_poly *poly, int k, mpc_t value);

/* The sum of a_i / (x - b_i) equals 1. */
mps_secular_equation *mps_secular_equation_new(mps_context *context, cplx_t *a, cplx_t *b, unsigned long degree);
mps_secular_equation *mps_secular_equation_new_raw(mps_context *context, unsigned long degree);
void mps_secular_equation_free(mps_context *context, mps_polynomial *equation);
void mps_secular_equation_set_coefficient_q(mps_context *context, mps_secular_equation *equation, int i, mpq_t a_re,
                                            mpq_t a_im, mpq_t b_re, mpq_t b_im);
void mps_secular_equation_set_coefficient_f(mps_context *context, mps_secular_equation *equation, int i, mpc_t a, mpc_t b);

/* User-defined polynomials. After mps_polynomial_init, set the degree and the functions. */
void mps_polynomial_init(mps_context *context, mps_polynomial *poly);
mps_polynomial *mps_polynomial_new(mps_context *context);
void mps_general_fstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
void mps_general_dstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
void mps_general_mstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
/* Each calls the function of that name. */
mps_boolean mps_polynomial_feval(mps_context *context, mps_polynomial *poly, cplx_t x, cplx_t value, double *error);
mps_boolean mps_polynomial_deval(mps_context *context, mps_polynomial *poly, cdpe_t x, cdpe_t value, rdpe_t error);
mps_boolean mps_polynomial_meval(mps_context *context, mps_polynomial *poly, mpc_t x, mpc_t value, rdpe_t error);
void mps_polynomial_fstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
void mps_polynomial_dstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
void mps_polynomial_mstart(mps_context *context, mps_polynomial *poly, mps_approximation **starts);
long mps_polynomial_raise_data(mps_context *context, mps_polynomial *poly, long bits);
void mps_polynomial_fnewton(mps_context *context, mps_polynomial *poly, mps_approximation *root, cplx_t out);
void mps_polynomial_dnewton(mps_context *context, mps_polynomial *poly, mps_approximation *root, cdpe_t out);
void mps_polynomial_mnewton(mps_context *context, mps_polynomial *poly, mps_approximation *root, mpc_t out, long bits);
void mps_polynomial_get_leading_coefficient(mps_context *context, mps_polynomial *poly, mpc_t out);

/* Release it with free. */
void *mps_malloc(size_t size);
void *mps_realloc(void *pointer, size_t size);
/* A reading of the wall clock. Stopping frees it, and returns the milliseconds since. */
clock_t *mps_start_timer(void);
unsigned long mps_stop_timer(clock_t *timer);

/* Each returns NULL and sets the error flag on failure. */
mps_polynomial *mps_parse_stream(mps_context *context, FILE *stream);
mps_polynomial *mps_parse_file(mps_context *context, const char *path);
mps_polynomial *mps_parse_string(mps_context *context, const char *text);
mps_polynomial *mps_parse_inline_poly_from_string(mps_context *context, const char *text);

/* As in MPSolve, mps_output, mps_print_errors, mps_error and mps_thread_pool_set_concurrency_limit are
 * exported and not declared: the programs that use them declare them, each in its own way. */

#ifdef __cplusplus
}

namespace mps {
/* Of MPSolve's class, only the layout and the parser. Use its result as an mps_polynomial. */
class Polynomial : public mps_polynomial {
  public:
    static Polynomial *fromString(mps_context *context, const char *text);

  private:
    virtual ~Polynomial();
};
} /* namespace mps */
#endif

#endif
