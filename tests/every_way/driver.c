// Solves the jobs on standard input through the C API. test_every_way.py describes them and judges the disks.
#include <hcroots.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 32, LONGEST = 1 << 16 };

static const char *word(void) { return strtok(NULL, " \n"); }

// A count, and then so many words.
static size_t list(const char **words, double *doubles) {
    const size_t len = strtoul(word(), NULL, 10);
    for (size_t k = 0; k < len; k++) words[k] = word(), doubles[k] = atof(words[k]);
    return len;
}

static hcroots_status parse(const char *path, uint32_t flags, hcroots_poly **out) {
    static char contents[LONGEST];
    FILE *file = fopen(path, "rb");
    const size_t len = fread(contents, 1, sizeof contents, file);
    fclose(file);
    return hcroots_poly_parse(contents, len, flags, NULL, out);
}

static hcroots_status family(const char *way, hcroots_poly **out) {
    const char *path = word(), *re[MOST], *im[MOST], *powers[MOST], *bars[MOST], *ends[2];
    const uint32_t flags = strtoul(word(), NULL, 10);
    const char *relative = word();
    const char *absolute = word();
    double x[MOST], y[MOST], power[MOST], bar[MOST], end[2];
    const size_t is_series = list(ends, end), len = list(re, x);
    list(im, y), list(powers, power);
    const size_t bar_count = list(bars, bar);
    hcroots_complex z[MOST];
    uint64_t whole[MOST];
    for (size_t k = 0; k < len; k++) z[k] = (hcroots_complex){x[k], y[k]}, whole[k] = (uint64_t)power[k];

    hcroots_poly *steps[3] = {NULL};
    hcroots_status status;
    if (!strcmp(way, "text")) status = parse(path, flags, &steps[0]);
    else if (!strcmp(way, "sparse")) status = hcroots_poly_from_sparse(whole, re, im, len, NULL, &steps[0]);
    else if (!strcmp(way, "strings")) status = hcroots_poly_from_form(is_series ? HCROOTS_FORM_CHEBYSHEV : HCROOTS_FORM_MONOMIAL, re, im, len, NULL, &steps[0]);
    else if (is_series) status = hcroots_poly_from_chebyshev_complex(z, len, -1, 1, &steps[0]);
    else status = hcroots_poly_from_complex(z, len, &steps[0]);
    if (!status && is_series) status = hcroots_poly_on_interval(steps[0], ends[0], ends[1], &steps[1]);
    const hcroots_poly *given = steps[is_series ? 1 : 0];
    if (!status && !strcmp(way, "doubles")) status = hcroots_poly_with_errors(given, atof(relative), atof(absolute), bar, bar_count, out);
    else if (!status && !strcmp(way, "strings")) status = hcroots_poly_with_errors_strings(given, relative, absolute, bars, bar_count, out);
    else if (!status && !(status = hcroots_poly_with_listed_errors(given, bar, bar_count, &steps[2])))
        status = hcroots_poly_with_errors_strings(steps[2], relative, absolute, NULL, 0, out);
    for (int k = 0; k < 3; k++) hcroots_poly_free(steps[k]);
    return status;
}

int main(void) {
    static char line[LONGEST];
    while (fgets(line, sizeof line, stdin)) {
        hcroots_poly *poly = NULL;
        hcroots_roots *roots = NULL;
        hcroots_status status = family(strtok(line, " "), &poly);
        if (!status) status = hcroots_solve(poly, NULL, &roots);
        hcroots_complex centers[MOST];
        double radii[MOST];
        size_t counts[MOST];
        if (roots) hcroots_roots_copy(roots, centers, radii, counts, MOST);
        printf("%d", (int)status);
        for (size_t k = 0; k < hcroots_roots_len(roots); k++) printf(" %.17g %.17g %.17g %zu", centers[k].re, centers[k].im, radii[k], counts[k]);
        printf("\n");
        hcroots_roots_free(roots), hcroots_poly_free(poly);
    }
    return 0;
}
