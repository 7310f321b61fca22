// Every root of a random polynomial of degree one million, each in a proved disk.
#include <hcroots.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(void) {
    enum { DEGREE = 1000000 };
    static double coeffs[DEGREE + 1], radii[DEGREE];
    static hcroots_complex centers[DEGREE];
    for (size_t j = 0; j <= DEGREE; j++) coeffs[j] = 2.0 * rand() / RAND_MAX - 1;

    hcroots_poly *poly = NULL;
    hcroots_roots *roots = NULL;
    const double start = now();
    const int failed = hcroots_poly_from_real(coeffs, DEGREE + 1, &poly) || hcroots_solve(poly, NULL, &roots) ||
                       hcroots_roots_copy(roots, centers, radii, NULL, DEGREE);
    if (failed) {
        fprintf(stderr, "%s\n", hcroots_last_error());
    } else {
        const size_t len = hcroots_roots_len(roots);
        printf("%zu roots, each in its own proved disk, in %.2f s. Some of them:\n", len, now() - start);
        for (size_t i = 0; i < len; i += len / 5)
            printf("  %+.16f %+.16fi  +/- %.1e\n", centers[i].re, centers[i].im, radii[i]);
    }
    hcroots_roots_free(roots);
    hcroots_poly_free(poly);
    return failed;
}
