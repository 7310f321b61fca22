// Times one solver inside its own process, and prints the seconds per polynomial.
// Built once with each of -DHCROOTS, -DMPSOLVE and -DGSL.
//
// Usage: driver FILE DEGREE BITS THREADS MODE
// FILE is a .pol file, read before the clock starts, or raw doubles for one or more polynomials.
// BITS is 0 for the solver's default goal. MODE has the letters c (complex doubles), r (real roots
// only), x, h and H (a box and two half planes), n (no more bits than a count takes),
// b (the batch call, or GSL's closed forms) and s or u (MPSolve's algorithm).
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static char *contents;
static const char *path, *mode;
static size_t size, degree, count = 1;
static unsigned bits, threads;
static int is_text, is_complex;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static const double *doubles(size_t k) { return (const double *)contents + (k * (degree + 1) << is_complex); }

// Each `timed` solves every polynomial of the file, and returns the seconds that it took.
#if defined HCROOTS
#include <hcroots.h>

static void require(hcroots_status status) {
    if (status) fprintf(stderr, "%s\n", hcroots_last_error()), exit(1);
}

static double timed(void) {
    hcroots_options *options;
    hcroots_poly *poly;
    hcroots_roots *roots;
    hcroots_complex *centers = malloc(count * degree * sizeof *centers);
    double *radii = malloc(count * degree * sizeof *radii);
    size_t *degrees = malloc(count * sizeof *degrees);
    require(hcroots_options_new(&options));
    require(hcroots_options_set_threads(options, threads));
    if (bits) require(hcroots_options_set_bits(options, bits));
    if (strchr(mode, 'r')) require(hcroots_options_restrict_real(options));
    if (strchr(mode, 'x')) require(hcroots_options_restrict_box(options, (hcroots_complex){0.6, 0.79}, (hcroots_complex){0.61, 0.8}));
    if (strchr(mode, 'h')) require(hcroots_options_restrict_half_plane(options, 0.1, -1, 0));
    if (strchr(mode, 'H')) require(hcroots_options_restrict_half_plane(options, -0.2, 1, 0));
    if (strchr(mode, 'n')) require(hcroots_options_set_bits(options, 0));
    if (is_text) require(hcroots_poly_parse(contents, size, 0, NULL, &poly));
    const int batch = strchr(mode, 'b') != NULL;
    const double start = now();
    if (batch) require(hcroots_solve_batch_real(doubles(0), degree + 1, count, options, centers, radii, degrees));
    for (size_t k = 0; !batch && k < count; k++) {
        if (is_complex) require(hcroots_poly_from_complex((const hcroots_complex *)doubles(k), degree + 1, &poly));
        else if (!is_text) require(hcroots_poly_from_real(doubles(k), degree + 1, &poly));
        require(hcroots_solve(poly, options, &roots));
        require(hcroots_roots_copy(roots, centers, radii, NULL, degree));
        hcroots_roots_free(roots);
        hcroots_poly_free(poly);
    }
    const double seconds = now() - start;
    hcroots_options_free(options);
    free(centers), free(radii), free(degrees);
    return seconds;
}

#elif defined MPSOLVE
#include <mps/mps.h>

static double timed(void) {
    double start = now();
    for (size_t k = 0; k < count; k++) {
        mps_context *context = mps_context_new();
        // mps_parse_string fails on numbers of thousands of digits.
        mps_polynomial *poly = is_text ? mps_parse_file(context, path) : MPS_POLYNOMIAL(mps_monomial_poly_new(context, degree));
        if (is_text) start = now();
        for (size_t j = 0; !is_text && j <= degree; j++)
            mps_monomial_poly_set_coefficient_d(context, (mps_monomial_poly *)poly, j, doubles(k)[j], 0);
        mps_context_set_input_poly(context, poly);
        mps_context_select_algorithm(context, strchr(mode, 's') ? MPS_ALGORITHM_SECULAR_GA : MPS_ALGORITHM_STANDARD_MPSOLVE);
        mps_context_set_output_goal(context, bits ? MPS_OUTPUT_GOAL_APPROXIMATE : MPS_OUTPUT_GOAL_ISOLATE);
        if (bits) mps_context_set_output_prec(context, bits);
        mps_mpsolve(context);
        cplx_t *roots = NULL;
        if (mps_context_has_errors(context) || mps_context_get_roots_d(context, &roots, NULL)) exit(1);
        free(roots);
        mps_polynomial_free(context, poly);
        mps_context_free(context);
    }
    return now() - start;
}

#else
#include <gsl/gsl_poly.h>

static double timed(void) {
    gsl_poly_complex_workspace *workspace = gsl_poly_complex_workspace_alloc(degree + 1);
    double *roots = malloc(2 * degree * sizeof *roots);
    gsl_complex *z = (gsl_complex *)roots;
    const int closed = strchr(mode, 'b') != NULL;
    const double start = now();
    for (size_t k = 0; k < count; k++) {
        const double *c = doubles(k);
        if (closed && degree == 2) gsl_poly_complex_solve_quadratic(c[2], c[1], c[0], z, z + 1);
        else if (closed && degree == 3) gsl_poly_complex_solve_cubic(c[2] / c[3], c[1] / c[3], c[0] / c[3], z, z + 1, z + 2);
        else gsl_poly_complex_solve(c, degree + 1, workspace, roots);
    }
    const double seconds = now() - start;
    free(roots);
    gsl_poly_complex_workspace_free(workspace);
    return seconds;
}
#endif

int main(int argc, char **argv) {
    FILE *file = argc == 6 ? fopen(argv[1], "rb") : NULL;
    if (!file || fseek(file, 0, SEEK_END)) return 2;
    size = (size_t)ftell(file);
    rewind(file);
    contents = calloc(size + 1, 1);
    if (fread(contents, 1, size, file) != size) return 2;
    degree = strtoul(argv[2], NULL, 10), bits = (unsigned)atoi(argv[3]), threads = (unsigned)atoi(argv[4]), mode = argv[5];
    path = argv[1], is_text = strstr(path, ".pol") != NULL, is_complex = strchr(mode, 'c') != NULL;
    if (!is_text) count = size / (sizeof(double) * (degree + 1) << is_complex);
    setenv("MPS_JOBS", argv[4], 1);

    const double start = now();
    double least = timed();
    for (int runs = 1; now() - start < (runs < 3 ? 1.0 : 0.15); runs++) {
        const double seconds = timed();
        if (seconds < least) least = seconds;
    }
    printf("%g\n", least / (double)count);
    return 0;
}
