/* MPSolve's number types and their helpers. Each type is an array of one struct, as in GMP. */
#ifndef MPS_NUMBERS_H
#define MPS_NUMBERS_H

#include <stdio.h>
#include <stdlib.h>

#include <gmp.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct { double r, i; } __cplx_struct;
typedef __cplx_struct cplx_t[1];
/* m 2^e, with 0.5 <= |m| < 1 or both zero. */
typedef struct { double m; long e; } __rdpe_struct;
typedef __rdpe_struct rdpe_t[1];
typedef struct { rdpe_t r, i; } __cdpe_struct;
typedef __cdpe_struct cdpe_t[1];
typedef struct { mpf_t r, i; } __mpc_struct;
typedef __mpc_struct mpc_t[1];

#define cplx_Re(z) ((z)->r)
#define cplx_Im(z) ((z)->i)
#define cdpe_Re(z) ((z)->r)
#define cdpe_Im(z) ((z)->i)
#define mpc_Re(z) ((z)->r)
#define mpc_Im(z) ((z)->i)
#define rdpe_Mnt(x) ((x)->m)
#define rdpe_Esp(x) ((x)->e)

/* These neither initialise nor clear the entries. */
#define cplx_valloc(len) ((cplx_t *)malloc((len) * sizeof(cplx_t)))
#define cplx_vfree(v) free(v)
#define rdpe_valloc(len) ((rdpe_t *)malloc((len) * sizeof(rdpe_t)))
#define rdpe_vfree(v) free(v)
#define cdpe_valloc(len) ((cdpe_t *)malloc((len) * sizeof(cdpe_t)))
#define cdpe_vfree(v) free(v)
#define mpc_valloc(len) ((mpc_t *)malloc((len) * sizeof(mpc_t)))
#define mpc_vfree(v) free(v)
#define mpq_valloc(len) ((mpq_t *)malloc((len) * sizeof(mpq_t)))
#define mpq_vfree(v) free(v)

#define cplx_out(x) cplx_out_str(stdout, x)
#define cplx_outln_str(file, x) (cplx_out_str(file, x), fputc('\n', file))
#define cplx_outln(x) cplx_outln_str(stdout, x)
#define rdpe_out(x) rdpe_out_str(stdout, x)
#define rdpe_outln_str(file, x) (rdpe_out_str(file, x), fputc('\n', file))
#define rdpe_outln(x) rdpe_outln_str(stdout, x)
#define cdpe_out(x) cdpe_out_str(stdout, x)
#define cdpe_outln_str(file, x) (cdpe_out_str(file, x), fputc('\n', file))
#define cdpe_outln(x) cdpe_outln_str(stdout, x)
#define mpc_out_str(file, base, digits, z) mpc_out_str_2(file, base, digits, digits, z)
#define mpc_out_str_u(file, base, digits, z) mpc_out_str_2u(file, base, digits, digits, z)
#define mpc_outln_str(file, base, digits, z) (mpc_out_str(file, base, digits, z), fputc('\n', file))
#define mpc_add_eq(z, w) mpc_add(z, z, w)
#define mpc_sub_eq(z, w) mpc_sub(z, z, w)
#define mpc_mul_eq(z, w) mpc_mul(z, z, w)
#define mpc_div_eq(z, w) mpc_div(z, z, w)
#define mpc_add_eq_ui(z, re, im) mpc_add_ui(z, z, re, im)
#define mpc_sub_eq_ui(z, re, im) mpc_sub_ui(z, z, re, im)
#define mpc_mul_eq_ui(z, n) mpc_mul_ui(z, z, n)
#define mpc_inv_eq(z) mpc_inv(z, z)
#define mpf_mul_eq(x, y) mpf_mul(x, x, y)

extern const cplx_t cplx_zero, cplx_one, cplx_i;
/* Products and sums stop at RDPE_MAX. */
extern const rdpe_t rdpe_zero, rdpe_one, RDPE_MAX;
extern const cdpe_t cdpe_zero, cdpe_one;

void cplx_set_d(cplx_t z, double re, double im);
void cplx_d(cplx_t z, double re, double im);
void cplx_set(cplx_t z, const cplx_t w);
void cplx_clear(cplx_t z);
void cplx_get_d(double *re, double *im, const cplx_t z);
int cplx_set_str(cplx_t z, const char *text);
double cplx_mod(const cplx_t z);
double cplx_smod(const cplx_t z);
int cplx_eq(const cplx_t z, const cplx_t w);
int cplx_ne(const cplx_t z, const cplx_t w);
int cplx_eq_zero(const cplx_t z);
void cplx_neg(cplx_t out, const cplx_t z);
void cplx_con(cplx_t out, const cplx_t z);
void cplx_inv(cplx_t out, const cplx_t z);
void cplx_sqr(cplx_t out, const cplx_t z);
void cplx_mul_d(cplx_t out, const cplx_t z, double x);
void cplx_div_d(cplx_t out, const cplx_t z, double x);
void cplx_vinit(cplx_t v[], long len);
char *cplx_get_str(char *buffer, const cplx_t z);
int cplx_out_str(FILE *file, const cplx_t z);
int cplx_out_str_u(FILE *file, const cplx_t z);
void cplx_add(cplx_t out, const cplx_t z, const cplx_t w);
void cplx_add_eq(cplx_t z, const cplx_t w);
void cplx_sub(cplx_t out, const cplx_t z, const cplx_t w);
void cplx_sub_eq(cplx_t z, const cplx_t w);
void cplx_mul(cplx_t out, const cplx_t z, const cplx_t w);
void cplx_mul_eq(cplx_t z, const cplx_t w);
void cplx_div(cplx_t out, const cplx_t z, const cplx_t w);
void cplx_div_eq(cplx_t z, const cplx_t w);
void cplx_mul_eq_d(cplx_t z, double x);
void cplx_div_eq_d(cplx_t z, double x);
void cplx_pow_si(cplx_t out, const cplx_t z, long n);

void rdpe_set_2dl(rdpe_t x, double mantissa, long exponent);
void rdpe_set_dl(rdpe_t x, double mantissa, long tens);
int rdpe_set_str(rdpe_t x, const char *text);
void rdpe_set_d(rdpe_t x, double y);
void rdpe_d(rdpe_t x, double y);
void rdpe_set(rdpe_t x, const rdpe_t y);
void rdpe_clear(rdpe_t x);
double rdpe_get_d(const rdpe_t x);
void rdpe_get_2dl(double *mantissa, long *exponent, const rdpe_t x);
double rdpe_log(const rdpe_t x);
double rdpe_log10(const rdpe_t x);
int rdpe_sgn(const rdpe_t x);
int rdpe_eq_zero(const rdpe_t x);
void rdpe_neg(rdpe_t out, const rdpe_t x);
void rdpe_abs(rdpe_t out, const rdpe_t x);
void rdpe_sqrt(rdpe_t out, const rdpe_t x);
void rdpe_mul(rdpe_t out, const rdpe_t x, const rdpe_t y);
void rdpe_div(rdpe_t out, const rdpe_t x, const rdpe_t y);
void rdpe_mul_d(rdpe_t out, const rdpe_t x, double y);
void rdpe_add(rdpe_t out, const rdpe_t x, const rdpe_t y);
void rdpe_sub(rdpe_t out, const rdpe_t x, const rdpe_t y);
void rdpe_add_eq(rdpe_t x, const rdpe_t y);
void rdpe_mul_eq(rdpe_t x, const rdpe_t y);
void rdpe_div_eq(rdpe_t x, const rdpe_t y);
void rdpe_mul_eq_d(rdpe_t x, double y);
void rdpe_div_eq_d(rdpe_t x, double y);
int rdpe_cmp(const rdpe_t x, const rdpe_t y);
void rdpe_vinit(rdpe_t v[], long len);
void rdpe_get_dl(double *mantissa, long *tens, const rdpe_t x);
char *rdpe_get_str(char *buffer, const rdpe_t x);
int rdpe_out_str(FILE *file, const rdpe_t x);
int rdpe_out_str_u(FILE *file, const rdpe_t x);
int rdpe_eq(const rdpe_t x, const rdpe_t y);
int rdpe_ne(const rdpe_t x, const rdpe_t y);
int rdpe_lt(const rdpe_t x, const rdpe_t y);
int rdpe_le(const rdpe_t x, const rdpe_t y);
int rdpe_gt(const rdpe_t x, const rdpe_t y);
int rdpe_ge(const rdpe_t x, const rdpe_t y);

void cdpe_set_d(cdpe_t z, double re, double im);
void cdpe_set_x(cdpe_t z, const cplx_t w);
void cdpe_set(cdpe_t z, const cdpe_t w);
void cdpe_get_d(double *re, double *im, const cdpe_t z);
void cdpe_get_x(cplx_t out, const cdpe_t z);
int cdpe_out_str(FILE *file, const cdpe_t z);
void cdpe_mod(rdpe_t out, const cdpe_t z);
void cdpe_set_2dl(cdpe_t z, double re_mantissa, long re_exponent, double im_mantissa, long im_exponent);
void cdpe_add(cdpe_t out, const cdpe_t z, const cdpe_t w);
void cdpe_sub(cdpe_t out, const cdpe_t z, const cdpe_t w);
void cdpe_mul(cdpe_t out, const cdpe_t z, const cdpe_t w);
void cdpe_div(cdpe_t out, const cdpe_t z, const cdpe_t w);
void cdpe_inv(cdpe_t out, const cdpe_t z);
void cdpe_sqr(cdpe_t out, const cdpe_t z);
void cdpe_pow_si(cdpe_t out, const cdpe_t z, long n);
void cdpe_add_eq(cdpe_t z, const cdpe_t w);
void cdpe_mul_eq(cdpe_t z, const cdpe_t w);
void cdpe_mul_eq_d(cdpe_t z, double x);

void mpf_get_rdpe(rdpe_t out, mpf_t x);
void mpf_set_rdpe(mpf_t out, rdpe_t x);
void mpf_mul_si(mpf_t out, mpf_t x, long n);

/* Each initialises or clears every number of an array. */
void mpf_vinit(mpf_t v[], long len);
void mpf_vinit2(mpf_t v[], long len, long bits);
void mpf_vclear(mpf_t v[], long len);
void mpq_vinit(mpq_t v[], long len);
void mpq_vclear(mpq_t v[], long len);
void mpz_vinit(mpz_t v[], long len);
void mpz_vclear(mpz_t v[], long len);

void mpc_init(mpc_t z);
void mpc_init2(mpc_t z, unsigned long bits);
void mpc_clear(mpc_t z);
void mpc_set_prec(mpc_t z, unsigned long bits);
unsigned long mpc_get_prec(const mpc_t z);
void mpc_set(mpc_t z, const mpc_t w);
void mpc_init_set(mpc_t z, mpc_t w);
void mpc_swap(mpc_t z, mpc_t w);
void mpc_init_set_d(mpc_t z, double re, double im);
int mpc_set_str(mpc_t z, char *re, char *im, int base);
void mpc_set_cplx(mpc_t z, cplx_t w);
void mpc_set_cdpe(mpc_t z, cdpe_t w);
void mpc_get_cdpe(cdpe_t out, mpc_t z);
int mpc_eq_zero(mpc_t z);
void mpc_get_cplx(cplx_t out, mpc_t z);
void mpc_rmod(rdpe_t out, mpc_t z);
void mpc_neg(mpc_t out, mpc_t z);
void mpc_con(mpc_t out, mpc_t z);
void mpc_add(mpc_t out, mpc_t z, mpc_t w);
void mpc_sub(mpc_t out, mpc_t z, mpc_t w);
void mpc_sqr(mpc_t out, mpc_t z);
void mpc_mod(mpf_t out, mpc_t z);
void mpc_mul(mpc_t out, mpc_t z, mpc_t w);
void mpc_smod(mpf_t out, mpc_t z);
void mpc_div(mpc_t out, mpc_t z, mpc_t w);
void mpc_inv(mpc_t out, mpc_t z);
void mpc_pow_si(mpc_t out, mpc_t z, long n);
void mpc_add_ui(mpc_t out, mpc_t z, unsigned long re, unsigned long im);
void mpc_sub_ui(mpc_t out, mpc_t z, unsigned long re, unsigned long im);
void mpc_mul_ui(mpc_t out, mpc_t z, unsigned long n);
/* Reads `(re, im)`. Returns 1, or 0 on failure. */
size_t mpc_inp_str(mpc_t z, FILE *file, int base);
void mpc_vinit(mpc_t v[], long len);
void mpc_vinit2(mpc_t v[], long len, long bits);
void mpc_vclear(mpc_t v[], long len);
size_t mpc_out_str_2(FILE *file, int base, size_t re_digits, size_t im_digits, mpc_t z);
size_t mpc_out_str_2u(FILE *file, int base, size_t re_digits, size_t im_digits, mpc_t z);
void mpc_set_d(mpc_t z, double re, double im);
void mpc_set_si(mpc_t z, long re, long im);
void mpc_set_ui(mpc_t z, unsigned long re, unsigned long im);
void mpc_set_z(mpc_t z, mpz_t re, mpz_t im);
void mpc_set_q(mpc_t z, mpq_t re, mpq_t im);
void mpc_set_f(mpc_t z, mpf_t re, mpf_t im);

#ifdef __cplusplus
}
#endif

#endif
