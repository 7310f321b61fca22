// Each failure has its status and its message, and leaves the outputs alone.
#include "check.h"
#include <hcroots.h>
#include <math.h>
#include <string.h>

#define FAILS(call, status, message) CHECK((call) == (status) && strstr(hcroots_last_error(), message))

static void bad_polynomials(void) {
    char marker;
    hcroots_poly *const untouched = (hcroots_poly *)&marker, *poly = untouched;
    const double one[] = {1};
    FAILS(hcroots_poly_from_real(NULL, 2, &poly), HCROOTS_NULL_POINTER, "`coeffs` is NULL");
    FAILS(hcroots_poly_from_real(one, 1, NULL), HCROOTS_NULL_POINTER, "`out` is NULL");
    FAILS(hcroots_poly_from_real(one, 0, &poly), HCROOTS_EMPTY_INPUT, "no coefficients");
    FAILS(hcroots_poly_from_real(one, SIZE_MAX, &poly), HCROOTS_INVALID_ARGUMENT, "entries");
    FAILS(hcroots_poly_from_real((double[]){1, NAN}, 2, &poly), HCROOTS_NOT_FINITE, "coefficient 1: the value is NaN");
    FAILS(hcroots_poly_from_complex((hcroots_complex[]){{1, -INFINITY}}, 1, &poly), HCROOTS_NOT_FINITE, "coefficient 0");
    FAILS(hcroots_poly_from_real((double[]){0, 0}, 2, &poly), HCROOTS_ZERO_POLYNOMIAL, "zero polynomial");
    FAILS(hcroots_poly_from_strings((const char *[]){"1", NULL}, NULL, 2, &poly), HCROOTS_NULL_POINTER, "coefficient 1");
    FAILS(hcroots_poly_from_strings((const char *[]){"1", "1/0"}, NULL, 2, &poly), HCROOTS_PARSE_ERROR, "denominator");
    FAILS(hcroots_poly_from_strings((const char *[]){"inf"}, NULL, 1, &poly), HCROOTS_NOT_FINITE, "coefficient 0");
    FAILS(hcroots_poly_from_strings((const char *[]){"1e999999999999"}, NULL, 1, &poly), HCROOTS_INPUT_LIMIT, "exponent");
    FAILS(hcroots_poly_from_form(7, (const char *[]){"1"}, NULL, 1, NULL, &poly), HCROOTS_INVALID_ARGUMENT, "hcroots_form");
    FAILS(hcroots_poly_from_expression("x +* 2", NULL, &poly), HCROOTS_PARSE_ERROR, "column 4");
    FAILS(hcroots_poly_from_expression(NULL, NULL, &poly), HCROOTS_NULL_POINTER, "expression");
    FAILS(hcroots_poly_parse("dri 0 2\n1", 9, 0, NULL, &poly), HCROOTS_PARSE_ERROR, "line 2");
    CHECK(poly == untouched);
}

static hcroots_status parse(const char *text, uint32_t flags, hcroots_poly **out) {
    return hcroots_poly_parse(text, strlen(text), flags, NULL, out);
}

static void messages_name_the_options_of_c(void) {
    hcroots_poly *poly;
    FAILS(parse("a,b\n1,2\n3,4", 0, &poly), HCROOTS_PARSE_ERROR, "use hcroots_poly_parse_column with one of");
    FAILS(parse("1,5\n2,25", 0, &poly), HCROOTS_PARSE_ERROR, "HCROOTS_PARSE_DECIMAL_COMMA or HCROOTS_PARSE_COMMA_SEPARATES");
    FAILS(parse("1,,3", 0, &poly), HCROOTS_PARSE_ERROR, "use HCROOTS_PARSE_EMPTY_AS_ZERO");
    FAILS(parse("x - 1", HCROOTS_PARSE_DESCENDING, &poly), HCROOTS_INVALID_ARGUMENT, "HCROOTS_PARSE_DESCENDING does not");
    FAILS(parse("x - 1", HCROOTS_PARSE_CHEBYSHEV, &poly), HCROOTS_INVALID_ARGUMENT, "HCROOTS_PARSE_CHEBYSHEV does not");
    FAILS(parse("1 2", 64, &poly), HCROOTS_INVALID_ARGUMENT, "hcroots_parse_flag");
    FAILS(parse("1 2", HCROOTS_PARSE_DECIMAL_COMMA | HCROOTS_PARSE_COMMA_SEPARATES, &poly), HCROOTS_INVALID_ARGUMENT, "hcroots_parse_flag");
    FAILS(hcroots_poly_from_strings((const char *[]){"1,5"}, NULL, 1, &poly), HCROOTS_PARSE_ERROR, "write a point");
    OK(parse("1 2\n3 4", 0, &poly));
    CHECK(strstr(hcroots_poly_notes(poly), "hcroots_poly_parse_column picks one"));
    hcroots_poly_free(poly);
}

static void bad_outputs(void) {
    hcroots_poly *poly;
    hcroots_roots *roots = NULL;
    hcroots_complex centers[2] = {{7, 7}, {7, 7}};
    double radii[2] = {7, 7};
    size_t counts[2] = {7, 7};
    OK(hcroots_poly_from_expression("(x-1)(x-1e400)", NULL, &poly));
    FAILS(hcroots_solve(NULL, NULL, &roots), HCROOTS_NULL_POINTER, "poly");
    FAILS(hcroots_solve(poly, NULL, NULL), HCROOTS_NULL_POINTER, "out");
    CHECK(!roots && hcroots_roots_len(NULL) == 0);
    OK(hcroots_solve(poly, NULL, &roots));
    FAILS(hcroots_roots_copy(NULL, centers, radii, counts, 2), HCROOTS_NULL_POINTER, "roots");
    FAILS(hcroots_roots_copy(roots, centers, radii, counts, 1), HCROOTS_BUFFER_TOO_SMALL, "2 are needed");
    FAILS(hcroots_roots_copy(roots, centers, radii, counts, 2), HCROOTS_OVERFLOW, "disk 1");
    FAILS(hcroots_roots_get_strings(roots, 2, NULL, NULL, NULL), HCROOTS_INVALID_ARGUMENT, "no disk 2");
    CHECK(centers[0].re == 7 && radii[0] == 7 && counts[0] == 7);
    FAILS(hcroots_solve_batch_real((double[]){1, 1, 0, 0}, 2, 2, NULL, centers, radii, counts), HCROOTS_ZERO_POLYNOMIAL, "polynomial 1");
    hcroots_roots_free(roots);
    hcroots_poly_free(poly);
}

static void stops(void) {
    hcroots_poly *poly;
    hcroots_options *options;
    hcroots_roots *roots;
    OK(hcroots_poly_from_expression("x^40 - x - 1", NULL, &poly));
    OK(hcroots_options_new(&options));
    FAILS(hcroots_options_set_bits(NULL, 1), HCROOTS_NULL_POINTER, "options");
    FAILS(hcroots_options_set_time_limit(options, NAN), HCROOTS_INVALID_ARGUMENT, "time limit");
    FAILS(hcroots_options_set_limit(options, 99, 1), HCROOTS_INVALID_ARGUMENT, "hcroots_limit");
    FAILS(hcroots_options_restrict_disk(options, (hcroots_complex){0, 0}, 0), HCROOTS_INVALID_ARGUMENT, "radius");
    OK(hcroots_options_set_bits(options, 1000));
    OK(hcroots_options_set_limit(options, HCROOTS_LIMIT_PRECISION, 100));
    FAILS(hcroots_solve(poly, options, &roots), HCROOTS_PRECISION_LIMIT, "precision limit of 100");
    CHECK(hcroots_roots_len(roots) == 40 && !hcroots_roots_is_complete(roots));
    hcroots_roots_free(roots);
    OK(hcroots_options_set_limit(options, HCROOTS_LIMIT_PRECISION, 10000));
    OK(hcroots_options_set_limit(options, HCROOTS_LIMIT_MEMORY, 100));
    FAILS(hcroots_solve(poly, options, &roots), HCROOTS_MEMORY_LIMIT, "memory limit");
    hcroots_roots_free(roots);
    OK(hcroots_options_set_time_limit(options, 0));
    FAILS(hcroots_solve(poly, options, &roots), HCROOTS_TIME_LIMIT, "time limit");
    hcroots_roots_free(roots);
    hcroots_options_free(options);
    hcroots_poly_free(poly);
}

int main(void) {
    CHECK(!*hcroots_last_error());
    bad_polynomials();
    messages_name_the_options_of_c();
    bad_outputs();
    stops();
    hcroots_poly_free(NULL);
    hcroots_options_free(NULL);
    hcroots_roots_free(NULL);
    hcroots_approx_free(NULL);
    hcroots_string_free(NULL);
    return report();
}
