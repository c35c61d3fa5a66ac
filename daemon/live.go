package daemon

import (
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
)

// This file serves the routes of live problems, which problems.go stores.

// These estimate a live problem's bytes before it is made or edited. Each edit then records the true size.
const (
	// liveSideBytes is for each row or column with one pair, its costs aside.
	liveSideBytes = 1 << 10
	// livePairBytes is for each further pair.
	livePairBytes = 128
	// liveCostBytes is for each cost that a request brings.
	liveCostBytes = 12
	// An edited dense problem is estimated from its shape, at these for each cell and each row.
	liveCellBytes = 10
	liveRowBytes  = liveSideBytes / 2
)

func (x *exchange) problemID() string {
	return strings.TrimPrefix(string(x.request.Path()), "/v1/problems/")
}

// createProblem serves POST /v1/problems.
func (x *exchange) createProblem() error {
	request, err := x.readRequest()
	if err != nil {
		return err
	}

	store := x.server.problems
	created := &problem{editing: newGate(1, "queue-wait")}
	// Room that was reserved is given back, even after a panic, unless the problem has been stored.
	mustUnreserve := false
	defer func() {
		if mustUnreserve {
			store.unreserve(1, created.bytes)
		}
	}()
	reserveAndSolve := func(ctx context.Context, m matrix.Matrix, options assign.Options) (*assign.Result, error) {
		created.bytes = int64(liveCostBytes*m.Values.Len() + liveSideBytes*(m.Rows+m.Cols))
		if err := store.reserve(1, created.bytes, created.bytes); err != nil {
			return nil, err
		}
		mustUnreserve = true
		return created.start(ctx, m, options, request.Options.Timeout)
	}
	created.answer, err = x.solve(request, reserveAndSolve)
	if err != nil {
		return err
	}

	// Only the solve, which has a grant of its own, can tell how many pairs the limits lead to.
	if held := int64(created.live.Bytes()); held > created.bytes {
		if err := store.reserve(0, held-created.bytes, held); err != nil {
			return err
		}
		created.bytes = held
	}

	created.answer.ID = strings.ToLower(rand.Text())
	created.lastUsed = time.Now()
	x.reply(&created.answer)
	store.add(created)
	mustUnreserve = false
	return nil
}

// start solves a new live problem. Time in the queue has come off the options' timeout, but must not
// come off that of every edit, so the edits get fullTimeout.
func (p *problem) start(
	ctx context.Context, m matrix.Matrix, options assign.Options, fullTimeout time.Duration,
) (*assign.Result, error) {
	if options.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, options.Timeout)
		defer cancel()
		options.Timeout = max(options.Timeout, fullTimeout)
	}
	live, err := assign.NewLive(ctx, m, options)
	if err != nil {
		return nil, err
	}
	p.live = live
	p.timeout = options.Timeout
	p.maximize = options.Maximize
	p.sparse = m.IsSparse()
	limits := slices.Concat([]int{1}, options.RowMin, options.RowMax, options.ColMin, options.ColMax)
	p.greatestLimit = slices.Max(limits)
	return live.Result(), nil
}

// readProblem serves GET /v1/problems/{id}.
func (x *exchange) readProblem() error {
	answer, err := x.server.problems.lastAnswer(x.problemID())
	if err != nil {
		return err
	}
	x.reply(&answer)
	return nil
}

// deleteProblem serves DELETE /v1/problems/{id}.
func (x *exchange) deleteProblem() error {
	// The body is not used, but a request that is cut short must change nothing.
	if _, err := x.receive(); err != nil {
		return err
	}
	id := x.problemID()
	if err := x.server.problems.delete(id); err != nil {
		return err
	}
	x.send(jsonType, append(x.space.out[:0], `{"id":"`+id+`","deleted":true}`+"\n"...))
	return nil
}

// editProblem serves PATCH /v1/problems/{id}.
func (x *exchange) editProblem() error {
	if x.request.QueryArgs().Len() > 0 {
		return refuse(http.StatusBadRequest,
			"an edit takes no options: a live problem keeps those that it was made with")
	}
	body, err := x.takeBody()
	if err != nil {
		return err
	}
	// This also covers a copy of the costs that end a binary body.
	if err := x.reserve(jsontape.Footprint(body)); err != nil {
		return err
	}
	p, err := x.server.problems.beginEdit(x.problemID())
	if err != nil {
		return err
	}
	defer x.server.problems.endEdit(p)

	var request wire.EditRequest
	err = x.parse(body, func() (err error) {
		request, err = x.space.decoder.EditRequest(body, p.maximize)
		return err
	})
	if err != nil {
		return err
	}
	x.passTurn()

	if err := x.enter(&x.context, p.editing, 1, small); err != nil {
		return err
	}
	defer p.editing.leave(1)
	return x.apply(p, request)
}

// apply makes edits without waiting for a worker, since an edit is usually one search. Long ones pause as a solve does.
func (x *exchange) apply(p *problem, request wire.EditRequest) error {
	store := x.server.problems
	rows, cols, growth := p.afterEdits(request.Edits)
	if err := x.server.admission.checkShape(rows, cols); err != nil {
		return err
	}
	grown := int64(p.live.Bytes()) + growth
	if err := store.reserve(0, growth, grown); err != nil {
		return err
	}
	defer store.unreserve(0, growth)
	if grown > smallBody {
		x.class = large
	}

	x.task.SetTimeout(p.timeout)
	previous := p.live.Result()
	result, err := p.live.Apply(&x.context, request.Edits...)
	if err != nil {
		return err
	}
	for _, edit := range request.Edits {
		p.greatestLimit = max(p.greatestLimit, greaterLimit(edit))
	}

	x.reportWait(result)
	answer := store.update(p, result)
	if request.Changes {
		answer = answer.Since(previous)
	}
	x.reply(&answer)
	return nil
}

// afterEdits returns the greatest shape that the edits can lead to, and an estimate of the bytes that they add.
func (p *problem) afterEdits(edits []assign.Edit) (rows, cols int, growth int64) {
	rows, cols = p.live.Shape()
	for _, edit := range edits {
		switch edit.Op {
		case assign.AddRow:
			rows++
			growth += liveSideBytes
		case assign.AddCol:
			cols++
			growth += liveSideBytes
		}
		growth += int64(liveCostBytes * (len(edit.Costs) + len(edit.Entries)))
	}
	if !p.sparse {
		needed := liveCellBytes*rows*cols + liveRowBytes*rows + livePairBytes*p.furtherPairs()
		growth = int64(max(0, needed-p.live.Bytes()))
	}
	return rows, cols, growth + livePairBytes*p.newPairs(edits, rows, cols)
}

// furtherPairs is the number of pairs past one for each row.
func (p *problem) furtherPairs() int {
	rows, _ := p.live.Shape()
	return max(0, len(p.live.Result().Pairs)-rows)
}

// newPairs estimates the pairs that edits add, past one for each, to a problem that they may bring to that shape.
func (p *problem) newPairs(edits []assign.Edit, rows, cols int) int64 {
	var pairs int64
	for _, edit := range edits {
		limit := greaterLimit(edit)
		hasLine := edit.Costs != nil || edit.Entries != nil
		if hasLine && edit.Max == nil {
			limit = max(limit, p.greatestLimit)
		}
		partners := len(edit.Costs) + len(edit.Entries)
		if edit.Op == assign.SetLimits {
			partners = max(rows, cols)
		}
		pairs += int64(max(0, min(limit, partners)-1))
	}
	return min(pairs, int64(rows)*int64(cols))
}

// greaterLimit is the greater of the limits that an edit has, or 0.
func greaterLimit(edit assign.Edit) (limit int) {
	if edit.Min != nil {
		limit = *edit.Min
	}
	if edit.Max != nil {
		limit = max(limit, *edit.Max)
	}
	return limit
}
