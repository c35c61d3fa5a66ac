package main

// #include <stdlib.h>
// #include "kmd.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"unsafe"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/cmd/internal/proof"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// This file turns a call's options and matrices into its binary answers.

// answerer does what one entry point does with a matrix.
type answerer func(context.Context, *worker, matrix.Matrix, assign.Options) (wire.Answer, error)

// answerEach returns the binary answers, one after another, in C's memory.
func answerEach(
	costs []C.kmd_matrix, query *C.char, lists []C.kmd_list, stop *C.kmd_stop, answer answerer,
) *C.kmd_result {
	options := readOptions(query, lists, len(costs))
	work := 0
	for k := range costs {
		work += workOf(&costs[k])
	}
	work = max(work, min(work, briefWork)*options.shared.Best) // each of the best is a search of its own

	answers := make([]*C.kmd_result, len(costs))
	share(stop, len(costs), work, func(ctx context.Context, w *worker, k, threads int) {
		answers[k] = exportFound(func() (wire.Answer, error) {
			m, matrixErr := w.view(&costs[k])
			if err := errors.Join(options.err, matrixErr); err != nil {
				return wire.Answer{}, err
			}
			own := options.of(k)
			own.Threads = cmp.Or(own.Threads, threads)
			return answer(ctx, w, m, own)
		})
	})
	return join(answers)
}

// join moves answers into one block of C's memory.
func join(answers []*C.kmd_result) *C.kmd_result {
	if len(answers) == 1 {
		return answers[0]
	}
	size := 0
	for _, answer := range answers {
		size += int(answer.size)
	}
	block := C.malloc(C.size_t(size))
	joined := unsafe.Slice((*byte)(block), size)[:0]
	for _, answer := range answers {
		joined = append(joined, unsafe.Slice((*byte)(unsafe.Pointer(answer)), answer.size)...)
		kmd_free(answer)
	}
	return (*C.kmd_result)(block)
}

// solveMatrix is the answerer of kmd_solve.
func solveMatrix(ctx context.Context, w *worker, m matrix.Matrix, o assign.Options) (wire.Answer, error) {
	result, err := w.solver.Solve(ctx, m, o)
	return wire.Answer{Result: result}, err
}

// matchMatrix is the answerer of kmd_match.
func matchMatrix(ctx context.Context, w *worker, m matrix.Matrix, o assign.Options) (wire.Answer, error) {
	result, err := w.solver.Match(ctx, m, o)
	return wire.Answer{Result: result}, err
}

// verifier returns the answerer of kmd_verify. If the claimed result holds, its answer is an empty one.
func verifier(claim []byte) answerer {
	return func(ctx context.Context, _ *worker, m matrix.Matrix, o assign.Options) (wire.Answer, error) {
		err := checkClaim(ctx, m, o, claim)
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			err = &wire.Error{Code: "not_verified", Message: "not verified: " + err.Error()}
		}
		return wire.Answer{Result: new(assign.Result)}, err
	}
}

// checkClaim checks the proof in a binary answer.
func checkClaim(ctx context.Context, m matrix.Matrix, o assign.Options, claim []byte) error {
	answer, _, err := wire.DecodeBinary(claim)
	if err != nil {
		return err
	}
	if answer.Error != nil {
		return answer.Error
	}
	_, err = proof.Check(ctx, m, answer.Result, o)
	return err
}

// export writes an answer's binary form in C's memory, for the caller to give to kmd_free.
func export(answer wire.Answer) *C.kmd_result {
	room := usualBytes(&answer)
	block := C.malloc(C.size_t(room))
	binary := answer.AppendBinary(unsafe.Slice((*byte)(block), room)[:0])
	if unsafe.Pointer(unsafe.SliceData(binary)) != block {
		// The answer has outgrown its room, and has moved to Go's memory.
		C.free(block)
		block = C.CBytes(binary)
	}
	return (*C.kmd_result)(block)
}

// usualBytes is room for an answer's binary form, unless its JSON is long.
func usualBytes(answer *wire.Answer) int {
	const wordBytes, headerAndJSONBytes = 8, 768
	words := 2 * len(answer.Broken)
	if r := answer.Result; r != nil {
		words += 2*len(r.Pairs) + len(r.Costs) + len(r.Amounts)
		words += len(r.UnmatchedRows) + len(r.UnmatchedCols) + len(r.RowDuals) + len(r.ColDuals)
	}
	return wordBytes*words + headerAndJSONBytes
}

// exportFound exports the answer that find returns, or its error. A panic becomes a failure too, as it would end the
// caller's program.
func exportFound(find func() (wire.Answer, error)) (result *C.kmd_result) {
	defer func() {
		if cause := recover(); cause != nil {
			result = export(failure(shard.Explain(cause)))
		}
	}()
	answer, err := find()
	if err != nil {
		return export(failure(err))
	}
	return export(answer)
}

// failure is an error as an answer.
func failure(err error) wire.Answer { return wire.Answer{Error: classify(err)} }

// classify gives an error the code that the daemon would give it.
func classify(err error) *wire.Error {
	if coded, ok := errors.AsType[*wire.Error](err); ok {
		return coded
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return &wire.Error{Code: "timeout", Message: "the solve timed out"}
	case errors.Is(err, context.Canceled):
		return &wire.Error{Code: "stopped", Message: "the caller stopped the solve"}
	case errors.Is(err, shard.ErrInternal):
		return &wire.Error{Code: "internal", Message: err.Error()}
	}
	return &wire.Error{Code: "bad_input", Message: err.Error()}
}

// assign does a job of kmd_assign, unless assign.c has done it. A job that has no answer keeps its -1 pairs.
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
		// A pair is then worth making if it costs less than leaving both its row and its column over.
		w.unmatchedCost = float64(job.limit) / 2
		options.UnmatchedCost = &w.unmatchedCost
	}
	result, err := w.solver.Solve(ctx, m, options)
	if err != nil || result.Conflict != nil {
		return
	}
	rows := unsafe.Slice(job.rows, len(result.Pairs))
	cols := unsafe.Slice(job.cols, len(result.Pairs))
	for k, pair := range result.Pairs {
		rows[k] = C.int64_t(pair[0])
		cols[k] = C.int64_t(pair[1])
	}
	job.pairs = C.int64_t(len(rows))
}
