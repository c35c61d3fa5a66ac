package assign

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Live is a solved one-to-one problem that stays optimal through edits, at about one search each.
// It owns a float64 copy of the costs. It is not safe for concurrent use.
//
// Its results go by the rows' and columns' numbers, which they keep for life. Removed ones are
// in none of the lists, and have a dual of 0.
type Live struct {
	options Options
	machine machine.Machine
	engine  liveEngine
	liveState

	// goal is what the engine has been minimizing since its last restart.
	goal incremental.Goal
	// needsFreshSolve says that the engine's matching and prices mean nothing.
	needsFreshSolve bool
	answer          answer.Answer[float64]
}

// liveState is what edits change outside the engine. Edits that fail put the old one back.
type liveState struct {
	sides [2]numbering
	// largest is the greatest magnitude of any cost so far.
	largest float64
	// whole says that all the costs so far were integers.
	whole bool
	// exactCosts holds the first matrix's integers that float64 rounds, by row and column number.
	exactCosts map[[2]int]int64
	result     *Result
}

// liveEngine is all that a live problem knows of its engine, which holds the costs, the matching and the prices.
// incremental.Engine documents the methods.
type liveEngine interface {
	SetLine(side int, slot int32, entries []incremental.Entry, inUse bool)
	Line(side int, slot int32, into []incremental.Entry) (entries []incremental.Entry, inUse bool)
	SetCell(row, col int32, cost float64)
	Cell(row, col int32) float64

	Restart(slots incremental.Slots, goal incremental.Goal, optimum *answer.Answer[float64])
	Repair(slots incremental.Slots, goal incremental.Goal, out *answer.Answer[float64]) (accurate bool)
	Bytes() int
}

// NewLive solves a problem and keeps it. The options hold for its life; they cannot set limits.
func NewLive(ctx context.Context, costs matrix.Matrix, options Options) (l *Live, err error) {
	if err := options.checkLive(&costs); err != nil {
		return nil, err
	}
	// The caller may change what the options point to. A dense matrix has no missing pair.
	options.Threshold = clonePointer(options.Threshold)
	options.UnmatchedCost = clonePointer(options.UnmatchedCost)
	options.MissingCost = nil

	l = &Live{options: options}
	first, err := Solve(ctx, costs, l.freshOptions())
	if err != nil {
		return nil, err
	}
	if err := l.load(ctx, &costs, first); err != nil {
		return nil, err
	}
	return l, nil
}

// checkLive refuses the options that edits cannot keep.
func (o *Options) checkLive(m *matrix.Matrix) error {
	if o.hasLimits() || o.Approximate {
		return errors.New("a live problem is one-to-one and exact: it takes no row or column limits, and no `approximate`")
	}
	if o.hasMasses() {
		return errors.New("a live problem takes no masses")
	}
	computesCosts := m.Points != nil || o.MissingCost != nil && m.IsSparse()
	if computesCosts || o.PairCount != nil || o.Bottleneck || o.Best > 1 || o.Seed != nil {
		return errors.New("a live problem's edits keep only the best total of a stored matrix: it takes no points, " +
			"`pair_count`, `bottleneck`, `best` or `seed`, and no `missing_cost` if it is sparse")
	}
	return nil
}

func clonePointer(value *float64) *float64 {
	if value == nil {
		return nil
	}
	return new(*value)
}

// exactIntegers is the magnitude from which float64 no longer holds every integer.
const exactIntegers = 0x1p53

// load copies the matrix to a new engine, and starts that from the first result.
func (l *Live) load(ctx context.Context, m *matrix.Matrix, first *Result) (err error) {
	l.machine.Kernel, _ = kernel.Choose(l.options.Kernel) // the first solve has checked the name
	l.machine.Team.Begin(ctx, l.options.Timeout, 1, nil)
	defer l.machine.Team.End(&err)

	l.engine = incremental.New(&l.machine, !m.IsSparse())
	l.exactCosts = map[[2]int]int64{}
	for range m.Cols {
		l.engine.SetLine(colSide, l.sides[colSide].add(), nil, true)
	}
	var entries []incremental.Entry
	for row := range m.Rows {
		l.machine.Team.Check()
		entries = l.readRow(m, row, entries[:0])
		l.engine.SetLine(rowSide, l.sides[rowSide].add(), entries, true)
	}

	// An empty problem may become one of integers, unless its unmatched cost is too large to be one.
	u := l.options.UnmatchedCost
	l.whole = m.IsInteger() || m.Values.Len() == 0 && (u == nil || math.Abs(*u) < exactIntegers)
	l.adopt(first)
	l.result.Stats.SolveSeconds += l.machine.Team.Elapsed().Seconds()
	return nil
}

// readRow appends the allowed pairs of a row of the first matrix, in which each column's slot is its number.
func (l *Live) readRow(m *matrix.Matrix, row int, entries []incremental.Entry) []incremental.Entry {
	take := func(col, at int) {
		cost, err := l.admit(row, col, m.Values.Float(at))
		abortOn(err)
		if cost < math.Inf(1) {
			entries = append(entries, incremental.Entry{Slot: int32(col), Cost: cost})
		}
		if math.Abs(cost) >= exactIntegers && m.Values.Type() == matrix.Int64 {
			l.exactCosts[[2]int{row, col}] = m.Values.Int(at)
		}
	}
	if !m.IsSparse() {
		for col := range m.Cols {
			take(col, m.Find(row, col))
		}
		return entries
	}
	for at := m.Offsets[row]; at < m.Offsets[row+1]; at++ {
		take(int(m.Indices[at]), int(at))
	}
	// A pair may be stored twice, with the same cost.
	slices.SortFunc(entries, func(a, b incremental.Entry) int { return int(a.Slot - b.Slot) })
	return slices.Compact(entries)
}

// admit checks a cost, notes its size, and returns it as one to minimize. That is +Inf for a forbidden pair.
func (l *Live) admit(row, col int, cost float64) (float64, error) {
	if math.IsInf(cost, 0) || math.IsNaN(cost) {
		return math.Inf(1), l.options.checkCost(row, col, cost)
	}
	sign := l.options.sign()
	if threshold := l.options.Threshold; threshold != nil && sign*cost > sign**threshold {
		return math.Inf(1), nil
	}
	l.largest = max(l.largest, math.Abs(cost))
	l.whole = l.whole && cost == math.Floor(cost)
	return sign * cost, nil
}

// Result is the answer after the last edits. Later edits leave it as it is.
func (l *Live) Result() *Result { return l.result }

// Bytes estimates the memory that the problem holds.
func (l *Live) Bytes() int {
	return l.engine.Bytes() + 8*(len(l.result.RowDuals)+len(l.result.ColDuals))
}

// Shape is the number of live rows and columns.
func (l *Live) Shape() (rows, cols int) {
	return len(l.sides[rowSide].numbers), len(l.sides[colSide].numbers)
}

// Apply makes the edits in order, and returns the new answer. On an error, cancellation
// included, it has made none of them. Edits that leave the problem infeasible are kept.
func (l *Live) Apply(ctx context.Context, edits ...Edit) (result *Result, err error) {
	before := l.liveState
	var undo []change
	defer func() {
		if err != nil {
			l.rollBack(before, undo)
		}
	}()
	l.machine.Team.Begin(ctx, l.options.Timeout, 1, nil)
	defer l.machine.Team.End(&err)
	l.machine.Team.Check()

	changes, err := l.checkAll(edits)
	if err != nil {
		return nil, err
	}
	for _, c := range changes {
		undo = append(undo, l.inverse(c))
		l.make(c)
		l.machine.Team.Check()
	}
	l.solveAgain(ctx)
	l.result.Stats.SolveSeconds = l.machine.Team.Elapsed().Seconds()
	return l.result, nil
}

// checkAll turns edits into changes. It changes only copies of the state, so the old one can be put back.
func (l *Live) checkAll(edits []Edit) ([]change, error) {
	l.sides = [2]numbering{l.sides[rowSide].clone(), l.sides[colSide].clone()}
	l.exactCosts = maps.Clone(l.exactCosts)
	changes := make([]change, 0, len(edits))
	for k, edit := range edits {
		c, err := l.check(edit)
		if err != nil {
			return nil, fmt.Errorf("edit %d (%s): %w", k, edit.Op, err)
		}
		changes = append(changes, c)
		maps.DeleteFunc(l.exactCosts, func(cell [2]int, _ int64) bool {
			return edit.replaces(cell[rowSide], cell[colSide])
		})
	}
	return changes, nil
}

// rollBack restores the costs and the state. The engine's matching cannot be restored.
func (l *Live) rollBack(before liveState, undo []change) {
	for _, c := range slices.Backward(undo) {
		l.make(c)
		l.needsFreshSolve = true
	}
	l.liveState = before
}

func (l *Live) make(c change) {
	if c.isCell {
		l.engine.SetCell(c.slot, c.entries[0].Slot, c.entries[0].Cost)
	} else {
		l.engine.SetLine(c.side, c.slot, c.entries, c.inUse)
	}
}

// inverse returns the change that would undo c, which has not been made yet.
func (l *Live) inverse(c change) change {
	back := change{side: c.side, slot: c.slot, isCell: c.isCell}
	if c.isCell {
		col := c.entries[0].Slot
		back.entries = []incremental.Entry{{Slot: col, Cost: l.engine.Cell(c.slot, col)}}
	} else {
		back.entries, back.inUse = l.engine.Line(c.side, c.slot, make([]incremental.Entry, 0, len(c.entries)))
	}
	return back
}

// abortOn unwinds the call with an error, if there is one.
func abortOn(err error) {
	if err != nil {
		shard.Abort(err)
	}
}
