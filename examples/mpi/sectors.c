// All the roots of one polynomial on many ranks. Each solves its share of the plane, and writes its disks to FOLDER/RANK.csv.
// Usage: mpirun -n RANKS sectors FILE FOLDER
// FILE is anything that `hcroots solve` reads, such as a .npy array or a .pol file. Every rank must be able to read it.
#include <errno.h>
#include <hcroots.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static int rank, ranks;

static void require(int holds, const char *what, const char *cause) {
    if (holds) return;
    fprintf(stderr, "rank %d: %s: %s\n", rank, what, cause);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

// The cause is read after the call that may have set it.
#define SYSTEM(holds, what) do { const int held = (holds); require(held, what, strerror(errno)); } while (0)
#define TRY(call, what) do { const hcroots_status status = (call); require(status == HCROOTS_OK, what, hcroots_last_error()); } while (0)

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "calloc", "there is no room");
    return memory;
}

static hcroots_poly *read_polynomial(const char *path) {
    FILE *file;
    long size = 0;
    SYSTEM((file = fopen(path, "rb")) != NULL, path);
    SYSTEM((fgetc(file) != EOF || !ferror(file)) && !fseek(file, 0, SEEK_END) && (size = ftell(file)) >= 0, path);
    rewind(file);
    char *contents = allocate((size_t)size, 1);
    require(fread(contents, 1, (size_t)size, file) == (size_t)size, path, "a read failed");
    fclose(file);
    hcroots_poly *poly;
    TRY(hcroots_poly_parse(contents, (size_t)size, 0, NULL, &poly), path);
    free(contents);
    return poly;
}

// Writes the disks of this rank's share, and returns how many roots they hold.
static unsigned long solve(const hcroots_poly *poly, FILE *file) {
    hcroots_options *options;
    hcroots_roots *roots;
    TRY(hcroots_options_new(&options), "the options");
    TRY(hcroots_options_set_threads(options, 1), "the options");
    TRY(hcroots_options_set_share(options, (uint32_t)rank, (uint32_t)ranks), "the options");
    TRY(hcroots_solve(poly, options, &roots), "the solve");
    const size_t len = hcroots_roots_len(roots);
    hcroots_complex *centers = allocate(len, sizeof *centers);
    double *radii = allocate(len, sizeof *radii);
    size_t *counts = allocate(len, sizeof *counts);
    TRY(hcroots_roots_copy(roots, centers, radii, counts, len), "the roots");
    unsigned long found = 0;
    for (size_t i = 0; i < len; i++) {
        // Hexadecimal is exact, so the disk is still proved as written.
        fprintf(file, "%a,%a,%a,%zu\n", centers[i].re, centers[i].im, radii[i], counts[i]);
        found += counts[i];
    }
    free(centers), free(radii), free(counts);
    hcroots_roots_free(roots);
    hcroots_options_free(options);
    return found;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    require(argc == 3, "usage", "mpirun -n RANKS sectors FILE FOLDER");
    hcroots_poly *poly = read_polynomial(argv[1]);
    const size_t degree = hcroots_poly_degree(poly);

    char path[4096];
    require(snprintf(path, sizeof path, "%s/%d.csv", argv[2], rank) < (int)sizeof path, argv[2], "the name is too long");
    FILE *file;
    SYSTEM((file = fopen(path, "w")) != NULL, path);
    unsigned long found = solve(poly, file), total;
    require(!ferror(file), path, "a write failed");
    SYSTEM(!fclose(file), path);
    hcroots_poly_free(poly);

    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    const double seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec + 1e-6 * (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    double all_seconds;
    long peak;
    MPI_Reduce(&found, &total, 1, MPI_UNSIGNED_LONG, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(&seconds, &all_seconds, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(&usage.ru_maxrss, &peak, 1, MPI_LONG, MPI_MAX, 0, MPI_COMM_WORLD);
    if (rank == 0) {
        // No root is in two shares, so this shows that the files have them all.
        require(total == degree, "the counts", "they do not add up to the degree");
        printf("%lu roots on %d ranks, in %.2f s of CPU time and at most %ld MB each\n", total, ranks, all_seconds, peak / 1024);
    }
    return MPI_Finalize();
}
