// The little that the C and C++ suites share.
#ifndef CHECK_H
#define CHECK_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

// It is 0 if the library has its own copies of GMP and MPFR.
#ifndef SHARES_GMP
#define SHARES_GMP 1
#endif

static int checks;

#define CHECK(condition)                                                      \
    do {                                                                      \
        if (!(condition)) {                                                   \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);   \
            exit(1);                                                          \
        }                                                                     \
        __atomic_add_fetch(&checks, 1, __ATOMIC_RELAXED);                     \
    } while (0)

#define OK(call) CHECK((call) == HCROOTS_OK)

static inline int report(void) {
    printf("%d checks passed\n", checks);
    return 0;
}

// Seeded values in [-1, 1), exact in any rounding mode.
static inline void fill_random(double *values, size_t len, uint64_t seed) {
    for (size_t i = 0; i < len; i++) {
        seed = seed * 6364136223846793005u + 1442695040888963407u;
        values[i] = (double)(seed >> 40) / 8388608.0 - 1.0;
    }
}

#endif
