// The eigenvalues of a symmetric tridiagonal matrix.
#include <hcroots.h>
#include <math.h>
#include <stdio.h>

enum { SIZE = 200 };

int main(void) {
    double diagonal[SIZE], beside[SIZE], radii[SIZE];
    hcroots_complex centers[SIZE];
    for (int k = 0; k < SIZE; k++) diagonal[k] = 3, beside[k] = 1;
    hcroots_poly *poly = NULL;
    hcroots_roots *roots = NULL;
    const int failed = hcroots_poly_from_tridiagonal_real(diagonal, beside, NULL, SIZE, &poly) ||
                       hcroots_solve(poly, NULL, &roots) || hcroots_roots_copy(roots, centers, radii, NULL, SIZE);
    if (failed) fprintf(stderr, "%s\n", hcroots_last_error());
    for (int k = 0; !failed && k < SIZE; k += 50)
        printf("%.13f +/- %.1e, and in closed form %.13f\n", centers[k].re, radii[k], 3 - 2 * cos(acos(-1) * (k + 1) / (SIZE + 1)));
    hcroots_roots_free(roots);
    hcroots_poly_free(poly);
    return failed;
}
