/* kmd: exact assignment, as a C library. `make lib` builds it; examples/assign.c shows its use.
 *
 * Every function may be called from any thread. None keeps or changes the caller's memory, and
 * none works in a child that was forked after the library was loaded.
 */
#ifndef KMD_H
#define KMD_H

#include <stdint.h>

/* The version of kmd that this header came with. `make generate` writes these four lines. */
#define KMD_VERSION "0.3.0"
#define KMD_VERSION_MAJOR 0
#define KMD_VERSION_MINOR 3
#define KMD_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

enum { KMD_FLOAT64, KMD_FLOAT32, KMD_INT32, KMD_INT64 };

/* A matrix of costs. Members that are left 0 give a dense one of doubles, stored row by row. */
typedef struct {
    int64_t rows, cols;
    const void *values;
    int32_t type;
    /* The values stand for false and true, so that to kmd_match a 0 is no pair. */
    int32_t boolean;
    /* Unless `strided` is 0, the bytes from one row to the next, and from one column to the next. */
    int64_t strided, row_step, col_step;
    /* If offsets is set, row i has the entries offsets[i] up to offsets[i + 1] of indices and
     * values, and its other pairs are forbidden. */
    const int64_t *offsets;
    const int32_t *indices;
    int64_t entries;
    /* If metric is set, a pair costs the distance of its points. Then values has the rows' points
     * and col_points the columns', one after another, with `dimensions` coordinates each. */
    const char *metric;
    const void *col_points;
    int64_t dimensions;
} kmd_matrix;

/* A call asks this on the calling thread, after each 20 ms that it has run, and gives up if it is
 * not 0. Wherever one is taken it may be NULL. */
typedef struct {
    int (*asked)(void *context);
    void *context;
} kmd_stop;

/* A one-to-one problem, and room for its pairs. */
typedef struct {
    kmd_matrix costs;
    int32_t maximize;
    /* If `limited` is not 0, any number of pairs is allowed, and none that is worse than `limit`:
     * the option unmatched_cost, at half of it. */
    int32_t limited;
    double limit;
    /* Each has room for the smaller side, and receives the pairs, sorted by row. */
    int64_t *rows, *cols;
    /* Receives their number, or -1 if there is no answer; kmd_solve then says why. */
    int64_t pairs;
} kmd_job;

/* The quickest way in. It shares the jobs among the cores when that pays. */
void kmd_assign(kmd_job *jobs, int64_t count, const kmd_stop *stop);

enum { KMD_OPTIMAL, KMD_INFEASIBLE, KMD_APPROXIMATE, KMD_FAILED };

/* The daemon's binary result, which docs/http.md specifies. Give it to kmd_free. */
typedef struct {
    char magic[6];
    uint8_t status, flags;
    uint64_t size;
    double total, objective;
    uint32_t pairs, unmatched_rows, unmatched_cols, row_duals, col_duals, json_size;
} kmd_result;

/* A row and a column for each pair. The costs, the unmatched and the duals follow them. */
static inline const int64_t *kmd_pairs(const kmd_result *r) { return (const int64_t *)(r + 1); }

/* The result's other members, or its error, as json_size bytes of JSON. */
static inline const char *kmd_json(const kmd_result *r) {
    return (const char *)(kmd_pairs(r) + 3 * (uint64_t)r->pairs + r->unmatched_rows +
                          r->unmatched_cols + r->row_duals + r->col_duals);
}

/* What each pair carries, or NULL if the problem has no masses. The amounts end the result. */
static inline const double *kmd_amounts(const kmd_result *r) {
    const int has_amounts = r->flags & 4;
    return has_amounts ? (const double *)((const char *)r + r->size) - r->pairs : 0;
}

void kmd_free(kmd_result *result);

/* Options are a query string, such as "maximize&col_max=2,3", or NULL. kmd_solve returns one
 * block, in which each problem's result starts `size` bytes after the one before. */
kmd_result *kmd_solve(const kmd_matrix *costs, int64_t count, const char *options, const kmd_stop *stop);
kmd_result *kmd_match(const kmd_matrix *allowed, const char *options, const kmd_stop *stop);

/* Returns NULL if the options can be read, and otherwise a failure. */
kmd_result *kmd_check(const char *options);

/* Returns NULL if the proof in a result of `size` bytes holds, and otherwise a failure. */
kmd_result *kmd_verify(const kmd_matrix *costs, const char *options, const kmd_result *result, int64_t size, const kmd_stop *stop);

/* An option's numbers, to be read where they lie. It takes the place of that option in the query
 * string, for one problem. */
typedef struct {
    /* "row_mass", "col_mass", "moved_mass" or "start". */
    const char *option;
    const double *numbers;
    int64_t length;
    /* The problem's position among those of the call. */
    int64_t problem;
} kmd_list;

/* These are kmd_solve and kmd_verify, with some options as lists. For a matrix of 2 x 3:
 *
 *     const kmd_list masses[] = {{"row_mass", stock, 2, 0}, {"col_mass", orders, 3, 0}};
 *     kmd_result *result = kmd_solve_with(&costs, 1, NULL, masses, 2, NULL);
 */
kmd_result *kmd_solve_with(const kmd_matrix *costs, int64_t count, const char *options,
                           const kmd_list *lists, int64_t list_count, const kmd_stop *stop);
kmd_result *kmd_verify_with(const kmd_matrix *costs, const char *options, const kmd_list *lists, int64_t list_count,
                            const kmd_result *result, int64_t size, const kmd_stop *stop);

/* A live problem stays solved through edits, which are {"edits": [...]} as the daemon takes them.
 * It is known by the "id" in its results' JSON. */
kmd_result *kmd_live_open(const kmd_matrix *costs, const char *options, const kmd_stop *stop);
kmd_result *kmd_live_edit(const char *id, const char *edits, const kmd_stop *stop);
void kmd_live_close(const char *id);

/* This is kmd_live_edit for `size` bytes, which may be the binary edits of docs/http.md. */
kmd_result *kmd_live_edit_bytes(const char *id, const char *edits, int64_t size, const kmd_stop *stop);

/* The whole result after the last edits. Edits that ask for "changes" return only those, as
 * docs/http.md specifies. */
kmd_result *kmd_live_result(const char *id);

#ifdef __cplusplus
}
#endif
#endif
