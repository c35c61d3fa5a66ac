package main

// #include "kmd.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unsafe"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// answerer does what one entry point does with a matrix.
type answerer func(context.Context, *worker, matrix.Matrix, assign.Options) (wire.Answer, error)

// answerEach returns the binary answers, one after another, in C's memory.
func answerEach(costs []C.kmd_matrix, query *C.char, stop *C.kmd_stop, answer answerer) *C.kmd_result {
	options, badOptions := parseOptions(C.GoString(query))
	answers, work := make([][]byte, len(costs)), 0
	for k := range costs {
		work += workOf(&costs[k])
	}
	work = max(work, min(work, briefWork)*options.Best) // each of the best is a search of its own
	share(stop, len(costs), work, func(ctx context.Context, w *worker, k, threads int) {
		answers[k] = encode(func() (wire.Answer, error) {
			m, err := w.view(&costs[k])
			if err != nil || badOptions != nil {
				return wire.Answer{}, errors.Join(badOptions, err)
			}
			own := options
			if own.Threads == 0 {
				own.Threads = threads
			}
			return answer(ctx, w, m, own)
		})
	})
	return export(slices.Concat(answers...))
}

func export(answers []byte) *C.kmd_result { return (*C.kmd_result)(C.CBytes(answers)) }

func parseOptions(query string) (options assign.Options, err error) {
	for part := range strings.SplitSeq(strings.TrimPrefix(query, "?"), "&") {
		name, value, _ := strings.Cut(part, "=")
		if value, err = url.QueryUnescape(value); err != nil {
			return options, fmt.Errorf("`%s`: %w", name, err)
		}
		if part != "" {
			if err := wire.SetOption(&options, name, value); err != nil {
				return options, err
			}
		}
	}
	return options, nil
}

// encode gives an answer's binary form. A panic becomes a failure, as it would end the caller's program.
func encode(answer func() (wire.Answer, error)) (binary []byte) {
	defer func() {
		if cause := recover(); cause != nil {
			binary = failure(shard.Explain(cause))
		}
	}()
	found, err := answer()
	if err != nil {
		return failure(err)
	}
	return found.AppendBinary(nil)
}

// failure has the code that the daemon would give.
func failure(err error) []byte {
	cause := &wire.Error{Code: "bad_input", Message: err.Error()}
	switch {
	case errors.As(err, &cause):
	case errors.Is(err, context.DeadlineExceeded):
		cause = &wire.Error{Code: "timeout", Message: "the solve timed out"}
	case errors.Is(err, context.Canceled):
		cause = &wire.Error{Code: "stopped", Message: "the caller stopped the solve"}
	case errors.Is(err, shard.ErrInternal):
		cause.Code = "internal"
	}
	return (&wire.Answer{Error: cause}).AppendBinary(nil)
}

// assign does a job of kmd_assign.
func (w *worker) assign(ctx context.Context, job *C.kmd_job, threads int) {
	if job.pairs >= 0 {
		return
	}
	m, err := w.view(&job.costs)
	if err != nil {
		return
	}
	options := assign.Options{Maximize: job.maximize != 0, Threads: threads}
	if job.limited != 0 {
		w.unmatchedCost = float64(job.limit) / 2
		options.UnmatchedCost = &w.unmatchedCost
	}
	result, err := w.solver.Solve(ctx, m, options)
	if err != nil || result.Conflict != nil {
		return
	}
	rows, cols := unsafe.Slice(job.rows, len(result.Pairs)), unsafe.Slice(job.cols, len(result.Pairs))
	for k, pair := range result.Pairs {
		rows[k], cols[k] = C.int64_t(pair[0]), C.int64_t(pair[1])
	}
	job.pairs = C.int64_t(len(rows))
}
