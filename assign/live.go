package assign

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Live is a solved problem that stays optimal through edits, at about one search for each pair that they break. Among
// the best answers it takes one that keeps the most pairs of the last. It owns a float64 copy of the costs. It is not
// safe for concurrent use.
//
// Its results go by the rows' and columns' numbers, which they keep for life. Removed ones are
// in none of the lists, and have a dual of 0.
type Live struct {
	options Options
	// newLimits are those of a new row, and of a new column.
	newLimits [2]lineLimits
	isDense   bool
	machine   machine.Machine
	engine    *incremental.Engine
	liveState

	// lastPairs are those of the last result that had a solution, and wasFeasible says that there has been one. They
	// are a copy, as the caller may change a result.
	lastPairs   pairList
	wasFeasible bool
	// nextPairs is the memory of the next such list.
	nextPairs pairList
	// exit is the engine's, since its last restart.
	exit float64
	// newEntries is the memory of the edits' costs, and oldEntries that of the costs that they replace.
	newEntries, oldEntries []incremental.Entry
}

// liveState is what edits change outside the engine. Edits that fail put the old one back.
type liveState struct {
	sides [2]numbering
	// least and largest are the least cost so far, and the greatest magnitude.
	least, largest float64
	// whole says that all the costs so far were integers, and integerType that the first matrix's type says so too.
	whole, integerType bool
	// exactCosts holds the first matrix's integers that float64 rounds, by row and column number.
	exactCosts map[[2]int]int64
	result     *Result
	// removedRows lists the rows that have gone since the last result that had a solution.
	removedRows []int
}

// NewLive solves a problem and keeps it. The options hold for its life, but for the limits, which edits may change.
func NewLive(ctx context.Context, costs matrix.Matrix, options Options) (l *Live, err error) {
	if err := options.checkLive(&costs); err != nil {
		return nil, err
	}
	// The caller may change what the options point to. A dense matrix has no missing pair.
	options.Threshold = clonePointer(options.Threshold)
	options.UnmatchedCost = clonePointer(options.UnmatchedCost)
	options.MissingCost = nil

	first, err := Solve(ctx, costs, options.withSeedDuals())
	if err != nil {
		return nil, err
	}
	l = &Live{options: options}
	if err := l.load(ctx, &costs, first); err != nil {
		return nil, err
	}
	return l, nil
}

// checkLive refuses the options that edits cannot keep.
func (o *Options) checkLive(m *matrix.Matrix) error {
	if o.Approximate {
		return errors.New("a live problem is exact: it takes no `approximate`")
	}
	if o.hasMasses() {
		return errors.New("a live problem takes no masses; to solve similar problems in turn, use `start`")
	}
	if o.Even {
		return errors.New("a live problem breaks ties by keeping the pairs that it has, so it takes no `even`")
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

	l.isDense = !m.IsSparse()
	l.engine = incremental.New(&l.machine, l.isDense)
	l.exactCosts = map[[2]int]int64{}
	l.whole = true
	// An empty problem may become one of integers, unless its unmatched cost is too large to be one.
	u := l.options.UnmatchedCost
	l.integerType = m.IsInteger() || m.Values.Len() == 0 && (u == nil || math.Abs(*u) < exactIntegers)

	given := l.options.terms().Limits
	var entries []incremental.Entry
	for _, side := range [2]int{colSide, rowSide} {
		for k := range [2]int{m.Rows, m.Cols}[side] {
			l.machine.Spend(m.Cols)
			if side == rowSide {
				entries = l.readRow(m, k, entries[:0])
			}
			limits := givenLimits(given[side], k)
			l.engine.SetLine(side, l.sides[side].add(limits), entries, limits.Limits)
		}
		l.newLimits[side] = commonLimits(given[side])
	}
	// These hold for the first matrix alone.
	l.options.setLimits([2]costs.GivenLimits{})
	l.options.Start = nil

	l.restart(ctx, *m, first)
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
	// These tests are faster than min and max, which must look for a NaN.
	if sign*cost < l.least {
		l.least = sign * cost
	}
	if math.Abs(cost) > l.largest {
		l.largest = math.Abs(cost)
	}
	l.whole = l.whole && cost == math.Floor(cost)
	return sign * cost, nil
}

// Result is the answer after the last edits. Later edits leave it as it is.
func (l *Live) Result() *Result { return l.result }

// Bytes estimates the memory that the problem holds.
func (l *Live) Bytes() int {
	const pairBytes = 72
	return l.engine.Bytes() + pairBytes*len(l.result.Pairs) + 8*(len(l.result.RowDuals)+len(l.result.ColDuals))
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
		l.releaseEntries()
	}()
	l.machine.Team.Begin(ctx, l.options.Timeout, 1, nil)
	defer l.machine.Team.End(&err)
	l.machine.Team.Check()

	changes, err := l.checkAll(edits)
	if err != nil {
		return nil, err
	}
	l.machine.Work = machine.Work{}
	l.oldEntries = l.oldEntries[:0]
	for _, c := range changes {
		undo = append(undo, l.inverse(c))
		l.make(c)
		l.machine.Team.Check()
	}
	l.solveAgain(ctx)
	l.result.Stats.SolveSeconds = l.machine.Team.Elapsed().Seconds()
	return l.result, nil
}

// releaseEntries lets go of the memory of a large batch of edits.
func (l *Live) releaseEntries() {
	const keptLines = 4
	if rows, cols := l.Shape(); cap(l.newEntries)+cap(l.oldEntries) > keptLines*(rows+cols) {
		l.newEntries, l.oldEntries = nil, nil
	}
}

// checkedCostCells is how many cells a kernel reads in the time that an edit's cost takes to check.
const checkedCostCells = 16

// checkAll turns edits into changes. It changes only copies of the state, so the old one can be put back.
func (l *Live) checkAll(edits []Edit) ([]change, error) {
	for side := range l.sides {
		if slices.ContainsFunc(edits, func(edit Edit) bool { return edit.changesNumbering(side) }) {
			l.sides[side] = l.sides[side].clone()
		}
	}
	l.exactCosts = maps.Clone(l.exactCosts)
	l.newEntries = l.newEntries[:0]
	changes := make([]change, 0, len(edits))
	for k, edit := range edits {
		c, err := l.check(edit)
		if err != nil {
			return nil, fmt.Errorf("edit %d (%s): %w", k, edit.Op, err)
		}
		changes = append(changes, c)
		l.machine.Spend(checkedCostCells * len(c.entries))
		maps.DeleteFunc(l.exactCosts, func(cell [2]int, _ int64) bool {
			return edit.replaces(cell[rowSide], cell[colSide])
		})
	}
	return changes, nil
}

// rollBack restores the costs and the state. The engine's duals cannot be restored, so the next edit restarts it.
func (l *Live) rollBack(before liveState, undo []change) {
	for _, c := range slices.Backward(undo) {
		l.engine.Stop()
		l.make(c)
	}
	l.liveState = before
}

func (l *Live) make(c change) {
	switch c.kind {
	case lineChange:
		l.engine.SetLine(c.side, c.slot, c.entries, c.limits)
	case cellChange:
		l.engine.SetCell(c.slot, c.entries[0].Slot, c.entries[0].Cost)
	case limitsChange:
		l.engine.SetLimits(c.side, c.slot, c.limits)
	case removal:
		l.engine.RemoveLine(c.side, c.slot)
	}
}

// inverse returns the change that would undo c, which has not been made yet. An empty slot is restored as a line with
// no pairs and limits of 0, which the engine does not tell from one.
func (l *Live) inverse(c change) change {
	back := change{kind: c.kind, side: c.side, slot: c.slot, limits: l.engine.LimitsOf(c.side, c.slot)}
	switch c.kind {
	case cellChange:
		col := c.entries[0].Slot
		back.entries = []incremental.Entry{{Slot: col, Cost: l.engine.Cell(c.slot, col)}}
	case lineChange, removal:
		first := len(l.oldEntries)
		l.oldEntries = l.engine.Line(c.side, c.slot, l.oldEntries)
		back.kind = lineChange
		back.entries = l.oldEntries[first:]
	}
	return back
}

// abortOn unwinds the call with an error, if there is one.
func abortOn(err error) {
	if err != nil {
		shard.Abort(err)
	}
}
