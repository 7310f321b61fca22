// All the roots of one polynomial on many ranks. Each solves a sector, and writes its disks to FOLDER/RANK.csv.
// Usage: mpirun -n RANKS sectors gaussian|unity DEGREE FOLDER [whole]
// With `whole`, one rank makes a single solve of the plane instead, for comparison.
#include <errno.h>
#include <hcroots.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

// A sector is solved in slices of about this share of a turn, whose tables are small.
enum { SLICES = 128 };

static int rank, ranks;

static void require(int holds, const char *what, const char *cause) {
    if (holds) return;
    fprintf(stderr, "rank %d: %s: %s\n", rank, what, cause);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

#define TRY(call) do { const hcroots_status status = (call); require(status == HCROOTS_OK, #call, hcroots_last_error()); } while (0)

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "calloc", "there is no room");
    return memory;
}

static double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return ((double)(*state >> 11) + 0.5) * 0x1p-53;
}

// Rank 0 makes the coefficients, so that every rank has the same bits. The Gaussian ones have the root 0.
static hcroots_poly *polynomial(int is_gaussian, int degree) {
    double *coeffs = allocate(degree, sizeof *coeffs);
    uint64_t state = 1;
    for (int k = 1; rank == 0 && is_gaussian && k <= degree; k++) {
        const double radius = sqrt(-2 * log(uniform(&state)));
        coeffs[k] = radius * cos(2 * M_PI * uniform(&state));
    }
    if (!is_gaussian) coeffs[0] = -1, coeffs[degree] = 1;
    MPI_Bcast(coeffs, degree + 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    hcroots_poly *poly;
    TRY(hcroots_poly_from_real(coeffs, degree + 1, &poly));
    free(coeffs);
    return poly;
}

// Neighbours must agree on the ray between them exactly, so it has whole coordinates, and rank 0 says which.
static hcroots_complex *rays(int count) {
    hcroots_complex *all = allocate(count, sizeof *all);
    for (int k = 0; k < count; k++) all[k] = (hcroots_complex){round(4096 * cos(2 * M_PI * k / count)), round(4096 * sin(2 * M_PI * k / count))};
    all[count] = all[0];
    MPI_Bcast(all, 2 * (count + 1), MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return all;
}

// How far counterclockwise of a ray a point is.
static double beyond(hcroots_complex ray, hcroots_complex z) { return (ray.re * z.im - ray.im * z.re) / hypot(ray.re, ray.im); }

// Writes the disks that belong to the slice from ray[0] to ray[1], or with NULL to the plane, and returns their roots.
// A slice is closed. Of its border it owns the first ray, and the first slice owns 0.
static unsigned long solve(const hcroots_poly *poly, const hcroots_complex *ray, int owns_zero, FILE *file) {
    hcroots_options *options;
    hcroots_roots *roots;
    TRY(hcroots_options_new(&options));
    TRY(hcroots_options_set_threads(options, 1));
    if (ray) {
        TRY(hcroots_options_restrict_half_plane(options, ray[0].im, -ray[0].re, 0));
        TRY(hcroots_options_restrict_half_plane(options, -ray[1].im, ray[1].re, 0));
    }
    TRY(hcroots_solve(poly, options, &roots));
    const size_t len = hcroots_roots_len(roots);
    hcroots_complex *centers = allocate(len, sizeof *centers);
    double *radii = allocate(len, sizeof *radii);
    size_t *counts = allocate(len, sizeof *counts);
    uint32_t *flags = allocate(len, sizeof *flags);
    TRY(hcroots_roots_copy(roots, centers, radii, counts, len));
    TRY(hcroots_roots_copy_flags(roots, flags, len));
    unsigned long owned = 0;
    for (size_t i = 0; i < len; i++) {
        // A root on the border is exactly on one ray, and its centre is far nearer to that than to the other.
        const hcroots_complex z = centers[i];
        if (flags[i] & HCROOTS_ROOT_ON_BORDER && (radii[i] == 0 ? !owns_zero : fabs(beyond(ray[0], z)) > fabs(beyond(ray[1], z)))) continue;
        // Hexadecimal is exact, so the disk is still proved as written.
        fprintf(file, "%a,%a,%a,%zu\n", z.re, z.im, radii[i], counts[i]);
        owned += counts[i];
    }
    free(centers), free(radii), free(counts), free(flags);
    hcroots_roots_free(roots);
    hcroots_options_free(options);
    return owned;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int is_whole = argc == 5 && !strcmp(argv[4], "whole") && ranks == 1;
    const long degree = argc == 4 || is_whole ? strtol(argv[2], NULL, 10) : 0;
    require(degree > 0 && degree <= 1 << 30 && (!strcmp(argv[1], "gaussian") || !strcmp(argv[1], "unity")) && ranks <= 4096, "usage",
            "mpirun -n RANKS sectors gaussian|unity DEGREE FOLDER [whole], on up to 4096 ranks");
    char path[4096];
    snprintf(path, sizeof path, "%s/%d.csv", argv[3], rank);
    FILE *file = fopen(path, "w");
    require(file != NULL, path, strerror(errno));

    const int each = (SLICES + ranks - 1) / ranks;
    hcroots_poly *poly = polynomial(argv[1][0] == 'g', (int)degree);
    hcroots_complex *ray = rays(each * ranks);
    unsigned long owned = is_whole ? solve(poly, NULL, 1, file) : 0, total;
    for (int slice = rank * each; !is_whole && slice < (rank + 1) * each; slice++) owned += solve(poly, ray + slice, slice == 0, file);
    require(!ferror(file), path, "a write failed");
    const int is_closed = !fclose(file);
    require(is_closed, path, strerror(errno));
    hcroots_poly_free(poly), free(ray);

    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    const double seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec + 1e-6 * (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    double all_seconds;
    long peak;
    MPI_Reduce(&owned, &total, 1, MPI_UNSIGNED_LONG, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(&seconds, &all_seconds, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(&usage.ru_maxrss, &peak, 1, MPI_LONG, MPI_MAX, 0, MPI_COMM_WORLD);
    if (rank == 0) {
        require(total == (unsigned long)degree, "the counts", "they do not add up to the degree");
        printf("%lu roots on %d ranks, in %.1f s of CPU time and at most %ld MB each\n", total, ranks, all_seconds, peak / 1024);
    }
    return MPI_Finalize();
}
