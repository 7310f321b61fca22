// The eigenvalues of a symmetric tridiagonal matrix, from the recurrence of its determinant.
#include <complex.h>
#include <float.h>
#include <hcroots.h>
#include <math.h>
#include <stdio.h>

enum { SIZE = 200 };

typedef struct {
    double diagonal[SIZE];
    // The square of the entry beside the diagonal in each row but the first.
    double coupling[SIZE];
} matrix;

// The minors of z - T obey p[k + 1] = (z - diagonal[k]) p[k] - coupling[k] p[k - 1]. What a step loses reaches the
// determinant times the minor of the rows after it, which a pass from the other end gives to first order.
// Carrying a bound through the recurrence instead would lose a bit or two in every row.
// The second order is left out here, so the disks are as sound as that estimate; the factor 2 is room for it.
static int determinant(void *data, const hcroots_complex *point, hcroots_complex *value, double *error, int64_t *exponent) {
    const matrix *t = data;
    const double complex z = CMPLX(point->re, point->im);
    // Scaling z - T by a power of two is exact, and keeps the minors in range.
    const int shift = ilogb(fmax(cabs(z) / 2, 1));
    const double unit = ldexp(1, -shift);
    double complex before = 0, minor = 1;
    double lost[SIZE];
    for (int k = 0; k < SIZE; k++) {
        const double complex own = (z - t->diagonal[k]) * unit * minor, other = t->coupling[k] * unit * unit * before;
        lost[k] = 3 * DBL_EPSILON * (cabs(own) + cabs(other));
        before = minor, minor = own - other;
    }
    *value = (hcroots_complex){creal(minor), cimag(minor)}, *exponent = (int64_t)SIZE * shift, *error = 0;
    before = 0, minor = 1;
    for (int k = SIZE - 1; k >= 0; k--) {
        const double complex other = k + 1 < SIZE ? t->coupling[k + 1] * unit * unit * before : 0;
        *error += 2 * lost[k] * cabs(minor);
        before = minor, minor = (z - t->diagonal[k]) * unit * minor - other;
    }
    return 0;
}

int main(void) {
    matrix t;
    for (int k = 0; k < SIZE; k++) t.diagonal[k] = 3, t.coupling[k] = 1;
    hcroots_poly *poly = NULL;
    hcroots_roots *roots = NULL;
    hcroots_complex centers[SIZE];
    double radii[SIZE];
    const hcroots_complex leading = {1, 0};
    const int failed = hcroots_poly_from_callback(SIZE, leading, HCROOTS_CALLBACK_REAL | HCROOTS_CALLBACK_THREAD_SAFE, NULL,
                                                  determinant, &t, NULL, &poly) ||
                       hcroots_solve(poly, NULL, &roots) || hcroots_roots_copy(roots, centers, radii, NULL, SIZE);
    if (failed) fprintf(stderr, "%s\n", hcroots_last_error());
    for (int k = 0; !failed && k < SIZE; k += 50)
        printf("%.13f +/- %.1e, and in closed form %.13f\n", centers[k].re, radii[k], 3 - 2 * cos(acos(-1) * (k + 1) / (SIZE + 1)));
    hcroots_roots_free(roots);
    hcroots_poly_free(poly);
    return failed;
}
