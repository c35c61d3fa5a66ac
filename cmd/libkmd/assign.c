/* kmd_assign's first step, which is in C as entering Go takes longer than the smallest problems.
 *
 * No matching can do better than to give each line of the shorter side its own best cell. Between
 * two frames of a video those cells seldom share a partner, and are then the answer. */
#include "_cgo_export.h"

/* Past these the vector kernels win back the time to reach them. */
enum { MOST_CELLS = 256, MOST_SIDE = 32 };
/* Larger costs are left to the solver, as are infinities and NaN. */
static const double MOST_COST = 1e15;

/* Returns the position of a line's least cost, or -1 if it has one that is left to the solver. */
static inline int best_of(const char *cell, int length, int64_t step, int narrow, double sign, double *least) {
    double sofar = MOST_COST, magnitude = 0;
    int best = 0;
    for (int k = 0; k < length; k++, cell += step) {
        const double cost = sign * (narrow ? *(const float *)cell : *(const double *)cell);
        best = cost < sofar ? k : best;
        sofar = cost < sofar ? cost : sofar;
        magnitude += __builtin_fabs(cost);
    }
    *least = sofar;
    return magnitude < MOST_COST ? best : -1;
}

/* Returns whether the job is done. */
static int take_bests(kmd_job *job) {
    const kmd_matrix *m = &job->costs;
    const int narrow = m->type == KMD_FLOAT32, size = narrow ? 4 : 8, tall = m->rows > m->cols;
    const int64_t lines = tall ? m->cols : m->rows, length = tall ? m->rows : m->cols;
    if (lines < 1 || length > MOST_SIDE || lines * length > MOST_CELLS || !m->values || m->offsets || m->metric ||
        !(narrow || m->type == KMD_FLOAT64) || (job->limited && !(__builtin_fabs(job->limit) < MOST_COST))) {
        return 0;
    }
    const int64_t steps[2] = {m->strided ? m->row_step : m->cols * size, m->strided ? m->col_step : size};
    const double sign = job->maximize ? -1 : 1;
    int64_t line_at[MOST_SIDE];
    uint32_t taken = 0;
    job->pairs = 0;
    for (int64_t line = 0; line < lines; line++) {
        double least;
        const int best = best_of((const char *)m->values + line * steps[tall], (int)length, steps[!tall], narrow, sign, &least);
        if (best >= 0 && job->limited && least >= sign * job->limit) continue;
        if (best < 0 || taken >> best & 1) return 0;
        taken |= 1u << best;
        job->rows[job->pairs] = line_at[best] = line;
        job->cols[job->pairs++] = best;
    }
    for (int k = 0; tall && taken; k++, taken &= taken - 1) {
        job->rows[k] = __builtin_ctz(taken);
        job->cols[k] = line_at[job->rows[k]];
    }
    return 1;
}

/* On Windows, Go exports only its own functions. */
#ifdef _WIN32
__declspec(dllexport)
#endif
void kmd_assign(kmd_job *jobs, int64_t count, const kmd_stop *stop) {
    int64_t left = 0;
    for (int64_t k = 0; k < count; k++) {
        if (!take_bests(&jobs[k])) jobs[k].pairs = -1, left++;
    }
    if (left > 0) assignInGo(jobs, count, stop);
}
