package main

// #include "kmd.h"
import "C"

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
)

// liveProblem takes one edit at a time.
type liveProblem struct {
	id       string
	maximize bool
	// editing is held during an edit, and guards live.
	editing sync.Mutex
	live    *assign.Live
	// editor is the thread that is making an edit, or 0.
	editor atomic.Uintptr
	// result is that of the last edit, and can be read during the next.
	result atomic.Pointer[assign.Result]
}

// liveProblems maps an id to its *liveProblem.
var liveProblems sync.Map

// openLive is the answerer of kmd_live_open.
func openLive(ctx context.Context, _ *worker, m matrix.Matrix, options assign.Options) (wire.Answer, error) {
	live, err := assign.NewLive(ctx, m, options)
	if err != nil {
		return wire.Answer{}, err
	}
	p := &liveProblem{id: strings.ToLower(rand.Text()), live: live, maximize: options.Maximize}
	p.result.Store(live.Result())
	liveProblems.Store(p.id, p)
	return p.answer(), nil
}

func findLive(id string) (*liveProblem, error) {
	found, _ := liveProblems.Load(id)
	p, known := found.(*liveProblem)
	if !known {
		message := fmt.Sprintf("there is no live problem %.40q: it is unknown, or was closed and has expired", id)
		return nil, &wire.Error{Code: "not_found", Message: message}
	}
	return p, nil
}

func (p *liveProblem) answer() wire.Answer { return wire.Answer{ID: p.id, Result: p.result.Load()} }

// readLive returns a problem's answer after its last edits.
func readLive(id string) (wire.Answer, error) {
	p, err := findLive(id)
	if err != nil {
		return wire.Answer{}, err
	}
	return p.answer(), nil
}

// editLive applies a body of edits. It stays on the caller's thread, as waking another takes as long as most edits.
func editLive(id string, body []byte, stop *C.kmd_stop) (wire.Answer, error) {
	p, err := findLive(id)
	if err != nil {
		return wire.Answer{}, err
	}
	w := takeWorker()
	defer w.release()
	request, err := w.decoder.EditRequest(body, p.maximize)
	if err != nil {
		return wire.Answer{}, err
	}
	w.context.begin(stop)
	return p.apply(&w.context, request)
}

func (p *liveProblem) apply(ctx context.Context, request wire.EditRequest) (wire.Answer, error) {
	// A signal handler runs inside the edit that it interrupts, so it would wait for that edit for ever.
	caller := thisThread()
	if p.editor.Load() == caller {
		const message = "a live problem cannot be edited from a handler that has interrupted an edit of it"
		return wire.Answer{}, errors.New(message)
	}
	p.editing.Lock()
	defer p.editing.Unlock()
	p.editor.Store(caller)
	defer p.editor.Store(0)

	previous := p.live.Result()
	result, err := p.live.Apply(ctx, request.Edits...)
	if err != nil {
		return wire.Answer{}, err
	}
	p.result.Store(result)
	answer := p.answer()
	if request.Changes {
		answer = answer.Since(previous)
	}
	return answer, nil
}
