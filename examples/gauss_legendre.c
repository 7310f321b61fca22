// Gauss-Legendre nodes to 100 digits: the roots of a Legendre polynomial with exact coefficients.
#include <hcroots_gmp.h>
#include <stdio.h>

int main(void) {
    // 2^N P_N(x) is the sum of (-1)^k C(N, k) C(2N - 2k, N) x^(N - 2k).
    enum { N = 20 };
    mpz_t coeffs[N + 1], factor;
    mpz_init(factor);
    for (int j = 0; j <= N; j++) mpz_init(coeffs[j]);
    for (int k = 0; 2 * k <= N; k++) {
        mpz_bin_uiui(factor, N, k);
        mpz_bin_uiui(coeffs[N - 2 * k], 2 * N - 2 * k, N);
        mpz_mul_si(factor, factor, k % 2 ? -1 : 1);
        mpz_mul(coeffs[N - 2 * k], coeffs[N - 2 * k], factor);
    }

    hcroots_poly *poly = NULL;
    hcroots_options *options = NULL;
    hcroots_roots *roots = NULL;
    int failed = hcroots_poly_from_mpz(HCROOTS_FORM_MONOMIAL, coeffs[0], NULL, N + 1, NULL, &poly) ||
                 hcroots_options_new(&options) || hcroots_options_set_bits(options, 333) ||
                 hcroots_solve(poly, options, &roots);
    for (size_t i = 0; !failed && i < hcroots_roots_len(roots); i++) {
        char *node = NULL, *radius = NULL;
        failed = hcroots_roots_get_strings(roots, i, &node, NULL, &radius);
        if (!failed) printf("%s +/- %s\n", node, radius);
        hcroots_string_free(node);
        hcroots_string_free(radius);
    }
    if (failed) fprintf(stderr, "%s\n", hcroots_last_error());

    hcroots_roots_free(roots);
    hcroots_options_free(options);
    hcroots_poly_free(poly);
    for (int j = 0; j <= N; j++) mpz_clear(coeffs[j]);
    mpz_clear(factor);
    return failed;
}
