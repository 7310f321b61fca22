// Setting, converting, combining and printing cplx_t, rdpe_t, cdpe_t and mpc_t values.
#include <complex.h>
#include <mps/mps.h>
#include <string.h>

const cplx_t cplx_zero = {{0, 0}}, cplx_one = {{1, 0}}, cplx_i = {{0, 1}};
const rdpe_t rdpe_zero = {{0, 0}}, rdpe_one = {{0.5, 1}}, RDPE_MAX = {{0.5, LONG_MAX}};
const cdpe_t cdpe_zero = {{{{0, 0}}, {{0, 0}}}}, cdpe_one = {{{{0.5, 1}}, {{0, 0}}}};

static double complex value(const cplx_t z) { return CMPLX(z->r, z->i); }
static void assign(cplx_t z, double complex w) { cplx_set_d(z, creal(w), cimag(w)); }

// Writes into the caller's buffer, or into a new one.
static char *deliver(char *buffer, const char *text) {
    if (!buffer) buffer = malloc(strlen(text) + 1);
    return buffer ? strcpy(buffer, text) : NULL;
}

void cplx_set_d(cplx_t z, double re, double im) { z->r = re, z->i = im; }
void cplx_d(cplx_t z, double re, double im) { cplx_set_d(z, re, im); }
void cplx_set(cplx_t z, const cplx_t w) { *z = *w; }
void cplx_clear(cplx_t z) { cplx_set(z, cplx_zero); }
void cplx_get_d(double *re, double *im, const cplx_t z) { *re = z->r, *im = z->i; }
int cplx_set_str(cplx_t z, const char *text) { return sscanf(text, " ( %lf , %lf", &z->r, &z->i) == 2; }
double cplx_mod(const cplx_t z) { return hypot(z->r, z->i); }
double cplx_smod(const cplx_t z) { return z->r * z->r + z->i * z->i; }
int cplx_eq(const cplx_t z, const cplx_t w) { return value(z) == value(w); }
int cplx_ne(const cplx_t z, const cplx_t w) { return !cplx_eq(z, w); }
int cplx_eq_zero(const cplx_t z) { return value(z) == 0; }
void cplx_neg(cplx_t out, const cplx_t z) { assign(out, -value(z)); }
void cplx_con(cplx_t out, const cplx_t z) { assign(out, conj(value(z))); }
void cplx_inv(cplx_t out, const cplx_t z) { assign(out, 1 / value(z)); }
void cplx_sqr(cplx_t out, const cplx_t z) { assign(out, value(z) * value(z)); }
void cplx_mul_d(cplx_t out, const cplx_t z, double x) { assign(out, value(z) * x); }
void cplx_div_d(cplx_t out, const cplx_t z, double x) { assign(out, value(z) / x); }

#define CPLX_OPERATOR(name, op) \
    void cplx_##name(cplx_t out, const cplx_t z, const cplx_t w) { assign(out, value(z) op value(w)); } \
    void cplx_##name##_eq(cplx_t z, const cplx_t w) { cplx_##name(z, z, w); }
CPLX_OPERATOR(add, +)
CPLX_OPERATOR(sub, -)
CPLX_OPERATOR(mul, *)
CPLX_OPERATOR(div, /)

void cplx_mul_eq_d(cplx_t z, double x) { cplx_mul_d(z, z, x); }
void cplx_div_eq_d(cplx_t z, double x) { cplx_div_d(z, z, x); }

// Sets `out` to `base^n`, and uses `base` up.
#define RAISE(type, out, base, n) \
    if (n < 0) type##_inv(base, base); \
    type##_set_d(out, 1, 0); \
    for (unsigned long rest = n < 0 ? -(unsigned long)n : (unsigned long)n; rest; rest >>= 1) { \
        if (rest & 1) type##_mul(out, out, base); \
        if (rest > 1) type##_sqr(base, base); \
    }

void cplx_pow_si(cplx_t out, const cplx_t z, long n) {
    cplx_t base = {*z};
    RAISE(cplx, out, base, n)
}

void cplx_vinit(cplx_t v[], long len) {
    for (long k = 0; k < len; k++) cplx_clear(v[k]);
}

char *cplx_get_str(char *buffer, const cplx_t z) {
    char text[64];
    snprintf(text, sizeof text, "(% .14e, % .14e)", z->r, z->i);
    return deliver(buffer, text);
}

int cplx_out_str(FILE *file, const cplx_t z) { return fprintf(file ? file : stdout, "(% .14e, % .14e)", z->r, z->i); }
int cplx_out_str_u(FILE *file, const cplx_t z) { return fprintf(file ? file : stdout, "% .14e % .14e", z->r, z->i); }

// Past the range of exponents, it stops at the largest number or at zero.
static void rdpe_set_wide(rdpe_t x, double mantissa, __int128 exponent) {
    int own = 0;
    x->m = frexp(mantissa, &own);
    exponent += own;
    if (mantissa == 0 || exponent < LONG_MIN) x->m = 0, x->e = 0;
    else if (exponent > LONG_MAX) x->m = copysign(0.5, mantissa), x->e = LONG_MAX;
    else x->e = (long)exponent;
}

void rdpe_set_2dl(rdpe_t x, double mantissa, long exponent) { rdpe_set_wide(x, mantissa, exponent); }

void rdpe_set_dl(rdpe_t x, double mantissa, long tens) {
    const long double twos = tens * log2l(10), whole = floorl(twos);
    rdpe_set_d(x, mantissa);
    rdpe_set_2dl(x, (double)(x->m * exp2l(twos - whole)), x->e + (long)whole);
}

int rdpe_set_str(rdpe_t x, const char *text) {
    double mantissa;
    long tens;
    if (sscanf(text, "%lfx%ld", &mantissa, &tens) != 2) return 0;
    rdpe_set_dl(x, mantissa, tens);
    return 1;
}

void rdpe_set_d(rdpe_t x, double y) { rdpe_set_2dl(x, y, 0); }
void rdpe_d(rdpe_t x, double y) { rdpe_set_d(x, y); }
void rdpe_set(rdpe_t x, const rdpe_t y) { *x = *y; }
void rdpe_clear(rdpe_t x) { rdpe_set(x, rdpe_zero); }
double rdpe_get_d(const rdpe_t x) { return scalbln(x->m, x->e); }
void rdpe_get_2dl(double *mantissa, long *exponent, const rdpe_t x) { *mantissa = x->m, *exponent = x->e; }
double rdpe_log(const rdpe_t x) { return log(x->m) + x->e * log(2); }
double rdpe_log10(const rdpe_t x) { return log10(x->m) + x->e * log10(2); }
int rdpe_sgn(const rdpe_t x) { return (x->m > 0) - (x->m < 0); }
int rdpe_eq_zero(const rdpe_t x) { return x->m == 0; }
void rdpe_neg(rdpe_t out, const rdpe_t x) { rdpe_set_2dl(out, -x->m, x->e); }
void rdpe_abs(rdpe_t out, const rdpe_t x) { rdpe_set_2dl(out, fabs(x->m), x->e); }
void rdpe_sqrt(rdpe_t out, const rdpe_t x) { rdpe_set_2dl(out, sqrt(x->m * (1 + (x->e & 1))), x->e >> 1); }
void rdpe_mul(rdpe_t out, const rdpe_t x, const rdpe_t y) { rdpe_set_wide(out, x->m * y->m, (__int128)x->e + y->e); }
void rdpe_div(rdpe_t out, const rdpe_t x, const rdpe_t y) { rdpe_set_wide(out, x->m / y->m, (__int128)x->e - y->e); }
void rdpe_mul_d(rdpe_t out, const rdpe_t x, double y) { rdpe_set_2dl(out, x->m * y, x->e); }

static double below(const rdpe_t x, long top) { return (__int128)top - x->e > 2000 ? 0 : scalbln(x->m, x->e - top); }

void rdpe_add(rdpe_t out, const rdpe_t x, const rdpe_t y) {
    const long top = y->m == 0 || (x->m != 0 && x->e > y->e) ? x->e : y->e;
    rdpe_set_2dl(out, below(x, top) + below(y, top), top);
}

void rdpe_sub(rdpe_t out, const rdpe_t x, const rdpe_t y) { rdpe_add(out, x, (const rdpe_t){{-y->m, y->e}}); }

void rdpe_add_eq(rdpe_t x, const rdpe_t y) { rdpe_add(x, x, y); }
void rdpe_mul_eq(rdpe_t x, const rdpe_t y) { rdpe_mul(x, x, y); }
void rdpe_div_eq(rdpe_t x, const rdpe_t y) { rdpe_div(x, x, y); }
void rdpe_mul_eq_d(rdpe_t x, double y) { rdpe_mul_d(x, x, y); }
void rdpe_div_eq_d(rdpe_t x, double y) { rdpe_set_2dl(x, x->m / y, x->e); }

int rdpe_cmp(const rdpe_t x, const rdpe_t y) {
    rdpe_t difference;
    rdpe_sub(difference, x, y);
    return rdpe_sgn(difference);
}

#define RDPE_RELATION(name, op) \
    int rdpe_##name(const rdpe_t x, const rdpe_t y) { return rdpe_cmp(x, y) op 0; }
RDPE_RELATION(eq, ==)
RDPE_RELATION(ne, !=)
RDPE_RELATION(lt, <)
RDPE_RELATION(le, <=)
RDPE_RELATION(gt, >)
RDPE_RELATION(ge, >=)

void rdpe_vinit(rdpe_t v[], long len) {
    for (long k = 0; k < len; k++) rdpe_clear(v[k]);
}

// The power of ten is cut toward zero, so a small number has a mantissa below 1.
void rdpe_get_dl(double *mantissa, long *tens, const rdpe_t x) {
    const long double size = x->m == 0 ? 0 : log10l(fabs(x->m)) + x->e * log10l(2);
    *tens = (long)size;
    *mantissa = rdpe_sgn(x) * (double)powl(10, size - *tens);
}

static const char *spell(char text[48], const rdpe_t x, char mark) {
    double mantissa;
    long tens;
    rdpe_get_dl(&mantissa, &tens, x);
    snprintf(text, 48, "% .14f%c%+04ld", mantissa, mark, tens);
    return text;
}

#define SPELT(x, mark) spell((char[48]){0}, x, mark)

char *rdpe_get_str(char *buffer, const rdpe_t x) { return deliver(buffer, SPELT(x, 'x')); }
int rdpe_out_str(FILE *file, const rdpe_t x) { return fprintf(file ? file : stdout, "%s", SPELT(x, 'x')); }
int rdpe_out_str_u(FILE *file, const rdpe_t x) { return fprintf(file ? file : stdout, "%s", SPELT(x, 'e')); }

void cdpe_set_d(cdpe_t z, double re, double im) { rdpe_set_d(z->r, re), rdpe_set_d(z->i, im); }
void cdpe_set_x(cdpe_t z, const cplx_t w) { cdpe_set_d(z, w->r, w->i); }
void cdpe_set(cdpe_t z, const cdpe_t w) { *z = *w; }
void cdpe_get_d(double *re, double *im, const cdpe_t z) { *re = rdpe_get_d(z->r), *im = rdpe_get_d(z->i); }
void cdpe_get_x(cplx_t out, const cdpe_t z) { cdpe_get_d(&out->r, &out->i, z); }
int cdpe_out_str(FILE *file, const cdpe_t z) { return fprintf(file ? file : stdout, "(%s, %s)", SPELT(z->r, 'x'), SPELT(z->i, 'x')); }

void cdpe_mod(rdpe_t out, const cdpe_t z) {
    rdpe_t square;
    rdpe_mul(square, z->r, z->r);
    rdpe_mul(out, z->i, z->i);
    rdpe_add(out, out, square);
    rdpe_sqrt(out, out);
}

void cdpe_set_2dl(cdpe_t z, double re_mantissa, long re_exponent, double im_mantissa, long im_exponent) {
    rdpe_set_2dl(z->r, re_mantissa, re_exponent), rdpe_set_2dl(z->i, im_mantissa, im_exponent);
}

void cdpe_add(cdpe_t out, const cdpe_t z, const cdpe_t w) { rdpe_add(out->r, z->r, w->r), rdpe_add(out->i, z->i, w->i); }
void cdpe_sub(cdpe_t out, const cdpe_t z, const cdpe_t w) { rdpe_sub(out->r, z->r, w->r), rdpe_sub(out->i, z->i, w->i); }
void cdpe_sqr(cdpe_t out, const cdpe_t z) { cdpe_mul(out, z, z); }
void cdpe_add_eq(cdpe_t z, const cdpe_t w) { cdpe_add(z, z, w); }
void cdpe_mul_eq(cdpe_t z, const cdpe_t w) { cdpe_mul(z, z, w); }
void cdpe_mul_eq_d(cdpe_t z, double x) { rdpe_mul_eq_d(z->r, x), rdpe_mul_eq_d(z->i, x); }

void cdpe_mul(cdpe_t out, const cdpe_t z, const cdpe_t w) {
    cdpe_t straight, crossed;
    rdpe_mul(straight->r, z->r, w->r), rdpe_mul(straight->i, z->i, w->i);
    rdpe_mul(crossed->r, z->r, w->i), rdpe_mul(crossed->i, z->i, w->r);
    rdpe_sub(out->r, straight->r, straight->i), rdpe_add(out->i, crossed->r, crossed->i);
}

void cdpe_inv(cdpe_t out, const cdpe_t z) {
    rdpe_t norm, square;
    rdpe_mul(norm, z->r, z->r), rdpe_mul(square, z->i, z->i), rdpe_add_eq(norm, square);
    rdpe_div(out->r, z->r, norm), rdpe_div(out->i, z->i, norm), rdpe_neg(out->i, out->i);
}

void cdpe_div(cdpe_t out, const cdpe_t z, const cdpe_t w) {
    cdpe_t inverse;
    cdpe_inv(inverse, w), cdpe_mul(out, z, inverse);
}

void cdpe_pow_si(cdpe_t out, const cdpe_t z, long n) {
    cdpe_t base = {*z};
    RAISE(cdpe, out, base, n)
}

void mpf_mul_si(mpf_t out, mpf_t x, long n) {
    mpf_mul_ui(out, x, n < 0 ? -(unsigned long)n : (unsigned long)n);
    if (n < 0) mpf_neg(out, out);
}

void mpf_get_rdpe(rdpe_t out, mpf_t x) { out->m = mpf_get_d_2exp(&out->e, x); }

void mpf_set_rdpe(mpf_t out, rdpe_t x) {
    mpf_set_d(out, x->m);
    (x->e < 0 ? mpf_div_2exp : mpf_mul_2exp)(out, out, labs(x->e));
}

void mpc_init(mpc_t z) { mpf_init(z->r), mpf_init(z->i); }
void mpc_init2(mpc_t z, unsigned long bits) { mpf_init2(z->r, bits), mpf_init2(z->i, bits); }
void mpc_clear(mpc_t z) { mpf_clear(z->r), mpf_clear(z->i); }
void mpc_set_prec(mpc_t z, unsigned long bits) { mpf_set_prec(z->r, bits), mpf_set_prec(z->i, bits); }
unsigned long mpc_get_prec(const mpc_t z) { return mpf_get_prec(z->r); }
void mpc_set(mpc_t z, const mpc_t w) { mpf_set(z->r, w->r), mpf_set(z->i, w->i); }
void mpc_init_set(mpc_t z, mpc_t w) { mpc_init(z), mpc_set(z, w); }
void mpc_swap(mpc_t z, mpc_t w) { mpf_swap(z->r, w->r), mpf_swap(z->i, w->i); }

#define MPC_SETTER(name, setter, type) \
    void mpc_set_##name(mpc_t z, type re, type im) { setter(z->r, re), setter(z->i, im); }
MPC_SETTER(d, mpf_set_d, double)
MPC_SETTER(si, mpf_set_si, long)
MPC_SETTER(ui, mpf_set_ui, unsigned long)
MPC_SETTER(z, mpf_set_z, mpz_t)
MPC_SETTER(q, mpf_set_q, mpq_t)
MPC_SETTER(f, mpf_set, mpf_t)

void mpc_init_set_d(mpc_t z, double re, double im) { mpc_init(z), mpc_set_d(z, re, im); }
int mpc_set_str(mpc_t z, char *re, char *im, int base) { return mpf_set_str(z->r, re, base) | mpf_set_str(z->i, im, base); }
void mpc_set_cplx(mpc_t z, cplx_t w) { mpc_set_d(z, w->r, w->i); }
void mpc_set_cdpe(mpc_t z, cdpe_t w) { mpf_set_rdpe(z->r, w->r), mpf_set_rdpe(z->i, w->i); }
void mpc_get_cdpe(cdpe_t out, mpc_t z) { mpf_get_rdpe(out->r, z->r), mpf_get_rdpe(out->i, z->i); }
int mpc_eq_zero(mpc_t z) { return !mpf_sgn(z->r) && !mpf_sgn(z->i); }

void mpc_get_cplx(cplx_t out, mpc_t z) {
    cdpe_t wide;
    mpc_get_cdpe(wide, z);
    cdpe_get_x(out, wide);
}

void mpc_rmod(rdpe_t out, mpc_t z) {
    cdpe_t wide;
    mpc_get_cdpe(wide, z);
    cdpe_mod(out, wide);
}

void mpc_neg(mpc_t out, mpc_t z) { mpf_neg(out->r, z->r), mpf_neg(out->i, z->i); }
void mpc_con(mpc_t out, mpc_t z) { mpf_set(out->r, z->r), mpf_neg(out->i, z->i); }
void mpc_add(mpc_t out, mpc_t z, mpc_t w) { mpf_add(out->r, z->r, w->r), mpf_add(out->i, z->i, w->i); }
void mpc_sub(mpc_t out, mpc_t z, mpc_t w) { mpf_sub(out->r, z->r, w->r), mpf_sub(out->i, z->i, w->i); }
void mpc_sqr(mpc_t out, mpc_t z) { mpc_mul(out, z, z); }
void mpc_mod(mpf_t out, mpc_t z) { mpc_smod(out, z), mpf_sqrt(out, out); }

void mpc_mul(mpc_t out, mpc_t z, mpc_t w) {
    mpc_t straight, crossed;
    mpc_init2(straight, mpc_get_prec(out)), mpc_init2(crossed, mpc_get_prec(out));
    mpf_mul(straight->r, z->r, w->r), mpf_mul(straight->i, z->i, w->i);
    mpf_mul(crossed->r, z->r, w->i), mpf_mul(crossed->i, z->i, w->r);
    mpf_sub(out->r, straight->r, straight->i), mpf_add(out->i, crossed->r, crossed->i);
    mpc_clear(straight), mpc_clear(crossed);
}

void mpc_smod(mpf_t out, mpc_t z) {
    mpf_t square;
    mpf_init2(square, mpf_get_prec(out));
    mpf_mul(square, z->r, z->r), mpf_mul(out, z->i, z->i), mpf_add(out, out, square);
    mpf_clear(square);
}

void mpc_inv(mpc_t out, mpc_t z) {
    mpf_t norm;
    mpf_init2(norm, mpc_get_prec(out));
    mpc_smod(norm, z), mpf_div(out->r, z->r, norm), mpf_div(out->i, z->i, norm), mpc_con(out, out);
    mpf_clear(norm);
}

void mpc_div(mpc_t out, mpc_t z, mpc_t w) {
    mpc_t inverse;
    mpc_init2(inverse, mpc_get_prec(out));
    mpc_inv(inverse, w), mpc_mul(out, z, inverse);
    mpc_clear(inverse);
}

void mpc_pow_si(mpc_t out, mpc_t z, long n) {
    mpc_t base;
    mpc_init2(base, mpc_get_prec(out)), mpc_set(base, z);
    RAISE(mpc, out, base, n)
    mpc_clear(base);
}

void mpc_add_ui(mpc_t out, mpc_t z, unsigned long re, unsigned long im) { mpf_add_ui(out->r, z->r, re), mpf_add_ui(out->i, z->i, im); }
void mpc_sub_ui(mpc_t out, mpc_t z, unsigned long re, unsigned long im) { mpf_sub_ui(out->r, z->r, re), mpf_sub_ui(out->i, z->i, im); }
void mpc_mul_ui(mpc_t out, mpc_t z, unsigned long n) { mpf_mul_ui(out->r, z->r, n), mpf_mul_ui(out->i, z->i, n); }

// Reads a number up to the mark that ends it.
static int read_part(mpf_t out, FILE *file, int base, int mark) {
    char *text = NULL;
    size_t room = 0;
    const ssize_t len = getdelim(&text, &room, mark, file);
    const int is_ended = len > 0 && text[len - 1] == mark;
    if (is_ended) text[len - 1] = 0;
    const int is_read = is_ended && !mpf_set_str(out, text, base);
    free(text);
    return is_read;
}

size_t mpc_inp_str(mpc_t z, FILE *file, int base) {
    char first = 0;
    if (!file) file = stdin;
    return fscanf(file, " %c", &first) == 1 && first == '(' && read_part(z->r, file, base, ',') && read_part(z->i, file, base, ')');
}

void mpc_vinit(mpc_t v[], long len) { mpc_vinit2(v, len, (long)mpf_get_default_prec()); }

void mpc_vinit2(mpc_t v[], long len, long bits) {
    for (long k = 0; k < len; k++) mpc_init2(v[k], bits);
}

void mpc_vclear(mpc_t v[], long len) {
    for (long k = 0; k < len; k++) mpc_clear(v[k]);
}

// Defines a function that calls one of GMP's on each number of an array.
#define ON_EACH(name, type, call) \
    void name(type v[], long len) { \
        for (long k = 0; k < len; k++) call(v[k]); \
    }

ON_EACH(mpf_vinit, mpf_t, mpf_init)
ON_EACH(mpf_vclear, mpf_t, mpf_clear)
ON_EACH(mpq_vinit, mpq_t, mpq_init)
ON_EACH(mpq_vclear, mpq_t, mpq_clear)
ON_EACH(mpz_vinit, mpz_t, mpz_init)
ON_EACH(mpz_vclear, mpz_t, mpz_clear)

void mpf_vinit2(mpf_t v[], long len, long bits) {
    for (long k = 0; k < len; k++) mpf_init2(v[k], (mp_bitcnt_t)bits);
}

// 1 for success, else 0.
static size_t print_pair(FILE *file, const char *const marks[3], int base, size_t re_digits, size_t im_digits, mpc_t z) {
    if (!file) file = stdout;
    return fputs(marks[0], file) >= 0 && mpf_out_str(file, base, re_digits, z->r) && fputs(marks[1], file) >= 0 &&
           mpf_out_str(file, base, im_digits, z->i) && fputs(marks[2], file) >= 0;
}

size_t mpc_out_str_2(FILE *file, int base, size_t re_digits, size_t im_digits, mpc_t z) {
    return print_pair(file, (const char *[]){"(", ", ", ")"}, base, re_digits, im_digits, z);
}

size_t mpc_out_str_2u(FILE *file, int base, size_t re_digits, size_t im_digits, mpc_t z) {
    return print_pair(file, (const char *[]){"", " ", ""}, base, re_digits, im_digits, z);
}
