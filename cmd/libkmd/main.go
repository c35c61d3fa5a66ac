// Command libkmd is the solver as a C library, for -buildmode=c-shared. kmd.h documents it.
// This file has the entry points; the others do their work.
package main

/*
#include <stdlib.h>
#include <string.h>
#include "kmd.h"

// cgo has no const, and the prototypes that it writes must agree with the header's.
typedef const kmd_list list_in;
typedef const kmd_matrix matrix_in;
typedef const kmd_result result_in;
typedef const kmd_stop stop_in;
typedef const char text_in;
*/
import "C"

import (
	"context"
	"unsafe"

	"github.com/kmd-solver/kmd/daemon/wire"
)

func main() {}

// assignInGo does the jobs that assign.c has left with -1 pairs.
//
//export assignInGo
func assignInGo(first *C.kmd_job, count C.int64_t, stop *C.stop_in) {
	jobs := unsafe.Slice(first, max(0, count))
	work := 0
	for k := range jobs {
		work += workOf(&jobs[k].costs)
	}
	if len(jobs) == 1 && work <= briefWork {
		// Most calls are these, and share would allocate.
		w := takeWorker()
		w.context.begin(stop)
		w.assign(&w.context, first, 0)
		w.release()
		return
	}
	share(stop, len(jobs), work, func(ctx context.Context, w *worker, k, threads int) {
		w.assign(ctx, &jobs[k], threads)
	})
}

//export kmd_solve
func kmd_solve(first *C.matrix_in, count C.int64_t, options *C.text_in, stop *C.stop_in) *C.kmd_result {
	return kmd_solve_with(first, count, options, nil, 0, stop)
}

//export kmd_solve_with
func kmd_solve_with(
	first *C.matrix_in, count C.int64_t, options *C.text_in, lists *C.list_in, listCount C.int64_t, stop *C.stop_in,
) *C.kmd_result {
	costs := unsafe.Slice(first, max(0, count))
	return answerEach(costs, options, unsafe.Slice(lists, max(0, listCount)), stop, solveMatrix)
}

//export kmd_match
func kmd_match(allowed *C.matrix_in, options *C.text_in, stop *C.stop_in) *C.kmd_result {
	return answerEach(unsafe.Slice(allowed, 1), options, nil, stop, matchMatrix)
}

//export kmd_check
func kmd_check(options *C.text_in) *C.kmd_result {
	if _, err := parseOptions(C.GoString(options)); err != nil {
		return export(failure(err))
	}
	return nil
}

//export kmd_verify
func kmd_verify(
	costs *C.matrix_in, options *C.text_in, result *C.result_in, size C.int64_t, stop *C.stop_in,
) *C.kmd_result {
	return kmd_verify_with(costs, options, nil, 0, result, size, stop)
}

//export kmd_verify_with
func kmd_verify_with(
	costs *C.matrix_in, options *C.text_in, lists *C.list_in, listCount C.int64_t,
	result *C.result_in, size C.int64_t, stop *C.stop_in,
) *C.kmd_result {
	var claim []byte
	if result != nil {
		claim = unsafe.Slice((*byte)(unsafe.Pointer(result)), max(0, size))
	}
	verdict := answerEach(unsafe.Slice(costs, 1), options, unsafe.Slice(lists, max(0, listCount)), stop, verifier(claim))
	if verdict.status != C.KMD_FAILED {
		kmd_free(verdict)
		return nil
	}
	return verdict
}

//export kmd_live_open
func kmd_live_open(costs *C.matrix_in, options *C.text_in, stop *C.stop_in) *C.kmd_result {
	return answerEach(unsafe.Slice(costs, 1), options, nil, stop, openLive)
}

//export kmd_live_edit
func kmd_live_edit(id, edits *C.text_in, stop *C.stop_in) *C.kmd_result {
	var size C.size_t
	if edits != nil {
		size = C.strlen(edits)
	}
	return kmd_live_edit_bytes(id, edits, C.int64_t(size), stop)
}

//export kmd_live_edit_bytes
func kmd_live_edit_bytes(id, edits *C.text_in, size C.int64_t, stop *C.stop_in) *C.kmd_result {
	var body []byte
	if edits != nil {
		body = unsafe.Slice((*byte)(unsafe.Pointer(edits)), max(0, size))
	}
	return exportFound(func() (wire.Answer, error) { return editLive(C.GoString(id), body, stop) })
}

//export kmd_live_result
func kmd_live_result(id *C.text_in) *C.kmd_result {
	return exportFound(func() (wire.Answer, error) { return readLive(C.GoString(id)) })
}

//export kmd_live_close
func kmd_live_close(id *C.text_in) { liveProblems.Delete(C.GoString(id)) }

//export kmd_free
func kmd_free(result *C.kmd_result) { C.free(unsafe.Pointer(result)) }
