// dlopen and dlclose in a loop, also on threads that end after the library is closed.
#include "check.h"
#include <dlfcn.h>
#include <hcroots.h>
#include <pthread.h>

#define LOAD(name) \
    __typeof__(hcroots_##name) *name; \
    CHECK((*(void **)&name = dlsym(library, "hcroots_" #name)))

static void *load_and_solve(void *unused) {
    void *library = dlopen("libhcroots.so", RTLD_NOW | RTLD_LOCAL);
    CHECK(library);
    LOAD(poly_from_real);
    LOAD(solve);
    LOAD(roots_len);
    LOAD(roots_free);
    LOAD(poly_free);
    double coeffs[401];
    hcroots_poly *poly;
    hcroots_roots *roots;
    fill_random(coeffs, 401, 1);
    OK(poly_from_real(coeffs, 401, &poly));
    OK(solve(poly, NULL, &roots));
    // A failure leaves a message in thread-local storage.
    CHECK(roots_len(roots) == 400 && solve(NULL, NULL, NULL) == HCROOTS_NULL_POINTER);
    roots_free(roots);
    poly_free(poly);
    CHECK(!dlclose(library));
    return unused;
}

int main(void) {
    for (int i = 0; i < 10; i++) {
        pthread_t thread;
        CHECK(!pthread_create(&thread, NULL, load_and_solve, NULL));
        pthread_join(thread, NULL);
        load_and_solve(NULL);
    }
    return report();
}
