/* make lib && cc examples/assign.c -Ibin -Lbin -lkmd -Wl,-rpath,bin -o bin/assign && bin/assign */
#include <stdio.h>

#include "kmd.h"

int main(void) {
    const double values[2][3] = {{4, 1, 6}, {2, 8, 3}};
    const kmd_matrix costs = {.rows = 2, .cols = 3, .values = values};

    int64_t rows[2], cols[2];
    kmd_job job = {.costs = costs, .rows = rows, .cols = cols};
    kmd_assign(&job, 1, NULL);
    for (int64_t k = 0; k < job.pairs; k++) {
        printf("row %d takes column %d\n", (int)rows[k], (int)cols[k]);
    }

    const char *options = "maximize&row_max=2&duals";
    kmd_result *result = kmd_solve(&costs, 1, options, NULL);
    kmd_result *failure = kmd_verify(&costs, options, result, (int64_t)result->size, NULL);
    if (failure) {
        fprintf(stderr, "%.*s\n", (int)failure->json_size, kmd_json(failure));
    } else {
        printf("%u pairs total %g, proven\n", result->pairs, result->total);
    }
    const int failed = failure != NULL;
    kmd_free(failure);
    kmd_free(result);
    return failed;
}
