// Host programs as they really behave. Each must get the answers of a quiet host, bit for bit.
#define _GNU_SOURCE
#include "check.h"
#include <dlfcn.h>
#include <errno.h>
#include <fenv.h>
#include <hcroots.h>
#include <locale.h>
#include <mpfr.h>
#include <pthread.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum { DEGREE = 600, CASES = 4 };

typedef struct {
    hcroots_complex centers[DEGREE];
    double radii[DEGREE];
    char first[256];
} answer;

static answer expected[CASES];
static hcroots_options *options[2];

// Rings, many digits, subnormal coefficients, and a cluster: every kind of arithmetic.
static hcroots_poly *make(int which) {
    static const double tiny[] = {-3e-310, 1e-320, 2e-308, 5e-324};
    double coeffs[DEGREE + 1];
    hcroots_poly *poly;
    fill_random(coeffs, DEGREE + 1, 1);
    if (which < 2) OK(hcroots_poly_from_real(coeffs, which ? 150 : DEGREE + 1, &poly));
    else if (which == 2) OK(hcroots_poly_from_real(tiny, 4, &poly));
    else OK(hcroots_poly_from_expression("(x - 0.1)^2 (x^9 + (1000.5x - 1)^3)", NULL, &poly));
    return poly;
}

static void solve_into(const hcroots_poly *poly, int which, answer *found) {
    hcroots_roots *roots;
    char *text;
    OK(hcroots_solve(poly, options[which % 2], &roots));
    OK(hcroots_roots_copy(roots, found->centers, found->radii, NULL, DEGREE));
    OK(hcroots_roots_get_strings(roots, 0, &text, NULL, NULL));
    strncpy(found->first, text, sizeof found->first - 1);
    hcroots_string_free(text);
    hcroots_roots_free(roots);
}

static void agree(const hcroots_poly *poly, int which) {
    answer *found = calloc(1, sizeof *found);
    solve_into(poly, which, found);
    CHECK(!memcmp(found, &expected[which], sizeof *found));
    free(found);
}

static void *all_agree(void *unused) {
    for (int which = 0; which < CASES; which++) {
        hcroots_poly *poly = make(which);
        agree(poly, which);
        hcroots_poly_free(poly);
    }
    return unused;
}

static void floating_point_modes(void) {
    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    for (int i = 0; i < 4; i++) {
        fesetround(modes[i]);
#ifdef __x86_64__
        // Flush to zero and denormals are zero, as -ffast-math sets them; and a trap on invalid operations.
        const unsigned plain = _mm_getcsr();
        _mm_setcsr(i % 2 ? (plain | 0x8040) & ~0x81u : plain);
        const unsigned before = _mm_getcsr();
        all_agree(NULL);
        CHECK((_mm_getcsr() & ~0x3fu) == (before & ~0x3fu));
        _mm_setcsr(plain);
#else
        all_agree(NULL);
#endif
        CHECK(fegetround() == modes[i]);
    }
}

static void narrow_mpfr_range(void) {
    const mpfr_exp_t least = mpfr_get_emin(), greatest = mpfr_get_emax();
    mpfr_set_emin(-20);
    mpfr_set_emax(20);
    mpfr_clear_flags();
    all_agree(NULL);
    CHECK(mpfr_get_emin() == -20 && mpfr_get_emax() == 20 && !mpfr_flags_save());
    mpfr_set_emin(least);
    mpfr_set_emax(greatest);
}

static hcroots_poly *shared_poly;
static hcroots_approx *shared_approx;

static void *share(void *unused) {
    hcroots_complex values[DEGREE];
    double errors[DEGREE];
    agree(shared_poly, 0);
    OK(hcroots_approx_eval_quantity(shared_approx, HCROOTS_VALUE, expected[0].centers + 200, 200, values, errors, NULL));
    // These points are roots, to far more bits than the approximation has.
    for (int i = 0; i < 200; i++) CHECK(values[i].re * values[i].re <= 4 * errors[i] * errors[i] + 1e-16);
    CHECK(!*hcroots_last_error());
    return unused;
}

static void sixteen_threads(void) {
    pthread_t threads[16];
    shared_poly = make(0);
    OK(hcroots_approx_new(shared_poly, 20, NULL, &shared_approx));
    CHECK(hcroots_solve(NULL, NULL, NULL) == HCROOTS_NULL_POINTER);
    for (int i = 0; i < 16; i++) CHECK(!pthread_create(&threads[i], NULL, share, NULL));
    for (int i = 0; i < 16; i++) pthread_join(threads[i], NULL);
    hcroots_approx_free(shared_approx);
    hcroots_poly_free(shared_poly);
}

static void forked_child(void) {
    int status;
    const pid_t child = fork();
    if (!child) {
        alarm(300);
        all_agree(NULL);
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void small_stack(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 128 * 1024);
    CHECK(!pthread_create(&thread, &attributes, all_agree, NULL));
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}

static int refusing, refused;

// Stands in front of the C library's, for this program and for hcroots.
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_create");
    if (!refusing) return real(thread, attributes, start, argument);
    refused++;
    return EAGAIN;
}

static void no_threads(void) {
    refusing = 1;
    all_agree(NULL);
    refusing = 0;
    CHECK(refused > 0);
}

// An allocator whose blocks free() would reject, and which is not thread-safe.
static pthread_t owner;
static long live, served;

static void *own_allocate(size_t size) {
    CHECK(pthread_equal(pthread_self(), owner));
    live++, served++;
    return (char *)malloc(size + 16) + 16;
}

static void *own_reallocate(void *block, size_t old_size, size_t size) {
    (void)old_size;
    return (char *)realloc((char *)block - 16, size + 16) + 16;
}

static void own_free(void *block, size_t size) {
    (void)size;
    live--;
    free((char *)block - 16);
}

// Enough work for several threads, with roots whose centres are not plain doubles.
static void solve_far_from_one(const char *expression, int in_box) {
    hcroots_poly *poly;
    hcroots_options *own;
    hcroots_roots *roots;
    OK(hcroots_poly_from_expression(expression, NULL, &poly));
    OK(hcroots_options_new(&own));
    OK(hcroots_options_set_threads(own, 4));
    OK(hcroots_options_set_bits(own, 44));
    if (in_box) OK(hcroots_options_restrict_box_strings(own, "9e149", "-3e148", "2e150", "3e148"));
    OK(hcroots_solve(poly, own, &roots));
    CHECK(hcroots_roots_len(roots) > 0);
    hcroots_roots_free(roots);
    hcroots_options_free(own);
    hcroots_poly_free(poly);
}

static void replaced_allocator(void) {
    owner = pthread_self();
    mpfr_mp_memory_cleanup();
    mp_set_memory_functions(own_allocate, own_reallocate, own_free);
    all_agree(NULL);
    for (int in_box = 0; in_box < 2; in_box++) solve_far_from_one("(x / 1e150)^2000 - 3 (x / 1e150)^1111 + 2 (x / 1e150)^500 - 1", in_box);
    mpfr_mp_memory_cleanup();
    mp_set_memory_functions(NULL, NULL, NULL);
    CHECK((served > 0) == SHARES_GMP && live == 0);
}

static void decimal_comma_locale(void) {
    CHECK(setlocale(LC_ALL, "de_DE") && *localeconv()->decimal_point == ',');
    all_agree(NULL);
    setlocale(LC_ALL, "C");
}

static int cancel_later(void *left, uint32_t stage, double fraction) {
    CHECK(stage <= HCROOTS_STAGE_REFINING && fraction >= 0 && fraction <= 1 && fegetround() == FE_UPWARD);
    // Reports are spaced in time, so waiting makes every check in the solve a report.
    usleep(10500);
    return --*(int *)left < 0;
}

static void cancellation(void) {
    hcroots_poly *poly = make(3);
    hcroots_status status = HCROOTS_CANCELLED;
    fesetround(FE_UPWARD);
    for (int allowed = 0; status == HCROOTS_CANCELLED; allowed = 3 * allowed / 2 + 1) {
        hcroots_roots *roots;
        int left = allowed;
        OK(hcroots_options_set_progress(options[1], cancel_later, &left));
        status = hcroots_solve(poly, options[1], &roots);
        CHECK(status == (left < 0 ? HCROOTS_CANCELLED : HCROOTS_OK) && (allowed > 0 || left < 0));
        CHECK(hcroots_roots_is_complete(roots) == (left >= 0) && hcroots_roots_len(roots) <= 10);
        hcroots_roots_free(roots);
    }
    fesetround(FE_TONEAREST);
    OK(hcroots_options_set_progress(options[1], NULL, NULL));
    agree(poly, 3);
    hcroots_poly_free(poly);
}

int main(void) {
    for (int i = 0; i < 2; i++) {
        OK(hcroots_options_new(&options[i]));
        OK(hcroots_options_set_threads(options[i], 3));
    }
    OK(hcroots_options_set_bits(options[1], 150));
    for (int which = 0; which < CASES; which++) {
        hcroots_poly *poly = make(which);
        solve_into(poly, which, &expected[which]);
        hcroots_poly_free(poly);
    }
    floating_point_modes();
    narrow_mpfr_range();
    sixteen_threads();
    forked_child();
    small_stack();
    no_threads();
    replaced_allocator();
    decimal_comma_locale();
    cancellation();
    for (int i = 0; i < 2; i++) hcroots_options_free(options[i]);
    return report();
}
