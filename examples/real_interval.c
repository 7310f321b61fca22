// The real roots in the interval [0, 2], without finding the other roots.
#include <hcroots.h>
#include <stdio.h>

int main(void) {
    enum { MOST = 16 };
    hcroots_poly *poly = NULL;
    hcroots_options *options = NULL;
    hcroots_roots *roots = NULL;
    hcroots_complex centers[MOST];
    double radii[MOST];
    uint32_t flags[MOST];
    const int failed = hcroots_poly_from_expression("(x^2 - 2)(x - 2)(x^5000 - 3x + 1)", NULL, &poly) ||
                       hcroots_options_new(&options) ||
                       hcroots_options_restrict_box(options, (hcroots_complex){0, 0}, (hcroots_complex){2, 0}) ||
                       hcroots_solve(poly, options, &roots) || hcroots_roots_copy(roots, centers, radii, NULL, MOST) ||
                       hcroots_roots_copy_flags(roots, flags, MOST);
    if (failed) fprintf(stderr, "%s\n", hcroots_last_error());
    for (size_t i = 0; !failed && i < hcroots_roots_len(roots); i++)
        printf("%.15f +/- %.1e%s\n", centers[i].re, radii[i],
               flags[i] & HCROOTS_ROOT_ON_BORDER ? "  exactly at an end" : "");
    hcroots_roots_free(roots);
    hcroots_options_free(options);
    hcroots_poly_free(poly);
    return failed;
}
