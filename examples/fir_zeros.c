// The zeros of a long FIR low-pass filter, and exactly how many lie on the unit circle.
#include <hcroots.h>
#include <math.h>
#include <stdio.h>

int main(void) {
    // A Hamming-windowed sinc. The taps are mirrored, so the phase is exactly linear.
    enum { ORDER = 2000 };
    static double taps[ORDER + 1];
    const double pi = acos(-1), cutoff = 0.1234;
    for (int k = 0; k <= ORDER / 2; k++) {
        const double ideal = k ? sin(2 * pi * cutoff * k) / (pi * k) : 2 * cutoff;
        taps[ORDER / 2 + k] = taps[ORDER / 2 - k] = ideal * (0.54 + 0.46 * cos(2 * pi * k / ORDER));
    }

    hcroots_poly *poly = NULL;
    hcroots_options *options = NULL;
    size_t inside, on_circle;
    const int failed = hcroots_poly_from_real(taps, ORDER + 1, &poly) || hcroots_options_new(&options) ||
                       hcroots_options_restrict_disk(options, (hcroots_complex){0, 0}, 1) ||
                       hcroots_count(poly, options, &inside, &on_circle);
    if (failed) {
        fprintf(stderr, "%s\n", hcroots_last_error());
    } else {
        const size_t degree = hcroots_poly_degree(poly);
        printf("%zu zeros: %zu inside the unit circle, %zu exactly on it (the stop band), %zu outside\n", degree,
               inside, on_circle, degree - inside - on_circle);
    }
    hcroots_options_free(options);
    hcroots_poly_free(poly);
    return failed;
}
