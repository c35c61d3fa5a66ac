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
	// editing is held during an edit.
	editing  sync.Mutex
	live     *assign.Live
	maximize bool
	// work is about the number of costs that it holds.
	work atomic.Int64
	// editor is the caller's thread while that thread makes an edit itself, and otherwise 0.
	editor atomic.Uintptr
}

// liveProblems maps an id to its *liveProblem.
var liveProblems sync.Map

// openLive is the answerer of kmd_live_open.
func openLive(ctx context.Context, _ *worker, m matrix.Matrix, options assign.Options) (wire.Answer, error) {
	live, err := assign.NewLive(ctx, m, options)
	if err != nil {
		return wire.Answer{}, err
	}
	id := strings.ToLower(rand.Text())
	p := &liveProblem{live: live, maximize: options.Maximize}
	liveProblems.Store(id, p)
	return p.answer(id), nil
}

// answer returns the current result, and brings work up to date.
func (p *liveProblem) answer(id string) wire.Answer {
	const costBytes = 8
	p.work.Store(int64(p.live.Bytes() / costBytes))
	return wire.Answer{ID: id, Result: p.live.Result()}
}

// editLive applies the edits of a JSON body, and returns the binary answer.
func editLive(id string, body []byte, stop *C.kmd_stop) (binary []byte) {
	found, _ := liveProblems.Load(id)
	p, known := found.(*liveProblem)
	if !known {
		message := fmt.Sprintf("there is no live problem %.40q: it is unknown, or was closed and has expired", id)
		return failure(&wire.Error{Code: "not_found", Message: message})
	}
	// A signal handler runs inside the edit that it interrupts, so it would wait for that edit for ever.
	caller := thisThread()
	if p.editor.Load() == caller {
		return failure(errors.New("a live problem cannot be edited from a handler that has interrupted an edit of it"))
	}
	// An edit is about one search, which reads a small part of the costs.
	const readShare = 16
	work := int(p.work.Load())/readShare + len(body)
	share(stop, 1, work, func(ctx context.Context, w *worker, _, _ int) {
		binary = encode(nil, func() (wire.Answer, error) {
			edits, err := w.decoder.Edits(body, p.maximize)
			if err != nil {
				return wire.Answer{}, err
			}
			p.editing.Lock()
			defer p.editing.Unlock()
			if thisThread() == caller {
				p.editor.Store(caller)
				defer p.editor.Store(0)
			}
			_, err = p.live.Apply(ctx, edits...)
			return p.answer(id), err
		})
	})
	return binary
}
