package assign

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/plan"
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
	sides   [2]numbering
	problem incremental.Problem
	machine machine.Machine
	answer  answer.Answer[float64]
	// largest is the greatest magnitude of any cost so far, and whole says that all were integers.
	largest float64
	whole   bool
	// unpriced says that the matching and prices mean nothing, so the next edit solves afresh.
	unpriced bool
	// rounded holds the first matrix's integers that float64 cannot, by row and column number.
	rounded map[[2]int]int64
	result  *Result
}

// NewLive solves a problem and keeps it. The options hold for its life; they cannot set limits.
func NewLive(ctx context.Context, costs matrix.Matrix, options Options) (l *Live, err error) {
	if options.hasLimits() || options.Approximate {
		return nil, errors.New("a live problem is one-to-one and exact: it takes no row or column limits, and no `approximate`")
	}
	if o := &options; costs.Points != nil || o.MissingCost != nil && costs.IsSparse() || o.PairCount != nil || o.Bottleneck || o.Best > 1 || o.Seed != nil {
		return nil, errors.New("a live problem's edits keep only the best total of a stored matrix: it takes no points, `pair_count`, `bottleneck`, `best` or `seed`, and no `missing_cost` if it is sparse")
	}
	if options.MissingCost = nil; options.Threshold != nil {
		options.Threshold = new(*options.Threshold)
	}
	if u := options.UnmatchedCost; u != nil {
		options.UnmatchedCost = new(*u)
	}
	l = &Live{options: options, whole: true, rounded: map[[2]int]int64{}}
	first, err := Solve(ctx, costs, l.firstOptions())
	if err != nil {
		return nil, err
	}
	if err = l.load(ctx, costs, first); err != nil {
		return nil, err
	}
	return l, nil
}

// firstOptions are those of a fresh solve, whose duals the searches will start from.
func (l *Live) firstOptions() Options {
	o := l.options
	// With a fraction, the duals of large integers would be refused.
	o.Duals = o.Duals || o.UnmatchedCost == nil || *o.UnmatchedCost == math.Floor(*o.UnmatchedCost)
	return o
}

func (l *Live) load(ctx context.Context, m matrix.Matrix, first *Result) (err error) {
	p := &l.problem
	p.Machine = &l.machine
	p.Kernel, _ = kernel.Choose(l.options.Kernel)
	l.machine.Team.Begin(ctx, l.options.Timeout, 1, nil)
	defer l.machine.Team.End(&err)
	p.Init(!m.IsSparse())
	for range m.Cols {
		p.SetCol(l.sides[colSide].add(), nil, true)
	}
	var entries []incremental.Entry
	take := func(row, col, at int) {
		cost, err := l.admit([2]int{row, col}, m.Values.Float(at))
		if must(err); cost < math.Inf(1) {
			entries = append(entries, incremental.Entry{Slot: int32(col), Cost: cost})
		}
		if math.Abs(cost) >= 0x1p53 && m.Values.Type() == matrix.Int64 {
			l.rounded[[2]int{row, col}] = m.Values.Int(at)
		}
	}
	for row := range m.Rows {
		l.machine.Team.Check()
		if entries = entries[:0]; m.IsSparse() {
			for at := m.Offsets[row]; at < m.Offsets[row+1]; at++ {
				take(row, int(m.Indices[at]), int(at))
			}
			slices.SortFunc(entries, func(a, b incremental.Entry) int { return int(a.Slot - b.Slot) })
			entries = slices.Compact(entries)
		}
		for col := 0; col < m.Cols && !m.IsSparse(); col++ {
			take(row, col, m.Find(row, col))
		}
		p.SetRow(l.sides[rowSide].add(), entries, true)
	}
	// An empty problem may become one of integers, unless its unmatched cost is too large to be one.
	u := l.options.UnmatchedCost
	l.whole = m.IsInteger() || m.Values.Len() == 0 && (u == nil || math.Abs(*u) < 0x1p53)
	l.adopt(first)
	l.result.Stats.SolveSeconds += l.machine.Team.Elapsed().Seconds()
	return nil
}

// admit checks a cost, and returns it as one to minimize.
func (l *Live) admit(cell [2]int, cost float64) (float64, error) {
	if !(math.Abs(cost) <= math.MaxFloat64) {
		return math.Inf(1), l.options.checkCost(cell[rowSide], cell[colSide], cost)
	}
	if t := l.options.Threshold; t != nil && l.options.sign()*cost > l.options.sign()**t {
		return math.Inf(1), nil
	}
	l.largest, l.whole = max(l.largest, math.Abs(cost)), l.whole && cost == math.Floor(cost)
	return l.options.sign() * cost, nil
}

// Result is the answer after the last edits. Later edits leave it as it is.
func (l *Live) Result() *Result { return l.result }

// Bytes estimates the memory that the problem holds.
func (l *Live) Bytes() int {
	return l.problem.Bytes() + 8*(len(l.result.RowDuals)+len(l.result.ColDuals))
}

// Shape is the number of live rows and columns.
func (l *Live) Shape() (rows, cols int) {
	return len(l.sides[rowSide].numbers), len(l.sides[colSide].numbers)
}

// Apply makes the edits in order, and returns the new answer. On an error, cancellation
// included, it has made none of them. Edits that leave the problem infeasible are kept.
func (l *Live) Apply(ctx context.Context, edits ...Edit) (result *Result, err error) {
	sides, largest, whole, rounded, last := l.sides, l.largest, l.whole, l.rounded, l.result
	var undo []change
	defer func() {
		if err != nil {
			for _, c := range slices.Backward(undo) {
				l.make(c)
			}
			l.sides, l.largest, l.whole, l.rounded, l.result = sides, largest, whole, rounded, last
			l.unpriced = l.unpriced || len(undo) > 0
		}
	}()
	l.machine.Team.Begin(ctx, l.options.Timeout, 1, nil)
	defer l.machine.Team.End(&err)
	l.machine.Team.Check()
	l.sides = [2]numbering{sides[rowSide].clone(), sides[colSide].clone()}
	changes := make([]change, len(edits))
	for k, edit := range edits {
		if changes[k], err = l.check(edit, &l.sides); err != nil {
			return nil, fmt.Errorf("edit %d (%s): %w", k, edit.Op, err)
		}
		l.forgetRounded(edit)
	}
	for _, c := range changes {
		undo = append(undo, l.inverse(c))
		l.make(c)
		l.machine.Team.Check()
	}
	l.resolve(ctx)
	l.result.Stats.SolveSeconds = l.machine.Team.Elapsed().Seconds()
	return l.result, nil
}

func (l *Live) forgetRounded(edit Edit) {
	kept := map[[2]int]int64{}
	for cell, cost := range l.rounded {
		inRow, inCol := cell[rowSide] == edit.Row, cell[colSide] == edit.Col
		replaced := inRow && (edit.Op == SetRow || edit.Op == RemoveRow) || inCol && (edit.Op == SetCol || edit.Op == RemoveCol) ||
			inRow && inCol && edit.Op == SetCost
		if !replaced {
			kept[cell] = cost
		}
	}
	l.rounded = kept
}

func (l *Live) make(c change) {
	switch p := &l.problem; {
	case c.cell:
		p.SetCell(c.slot, c.entries[0].Slot, c.entries[0].Cost)
	case c.side == rowSide:
		p.SetRow(c.slot, c.entries, c.used)
	default:
		p.SetCol(c.slot, c.entries, c.used)
	}
}

// inverse returns the change that would undo c.
func (l *Live) inverse(c change) change {
	p, back := &l.problem, change{side: c.side, slot: c.slot, cell: c.cell}
	switch {
	case c.cell:
		back.entries = []incremental.Entry{{Slot: c.entries[0].Slot, Cost: p.Cell(c.slot, c.entries[0].Slot)}}
	case c.side == rowSide && int(c.slot) < len(p.InUse) && p.InUse[c.slot]:
		back.entries, back.used = p.Row(c.slot, make([]incremental.Entry, 0, len(c.entries))), true
	case c.side == colSide && int(c.slot) < len(p.Price) && !math.IsInf(p.Price[c.slot], -1):
		back.entries, back.used = p.Col(c.slot, make([]incremental.Entry, 0, len(c.entries))), true
	}
	return back
}

// fitsFloats reports whether searches in float64 are exact for integers, and safe for floats.
func (l *Live) fitsFloats() bool {
	rows, cols := l.Shape()
	// An edit may bring a fraction, so integers must leave room for one.
	sizes := plan.Sizes{Range: kernel.Range{MostFinite: l.largest}, Integer: l.whole, Sides: rows + cols, Unmatched: 0.25}
	if u := l.options.UnmatchedCost; u != nil {
		sizes.Range.Least = -math.Abs(*u)
	}
	return sizes.Numbers() == plan.Floats
}

// resolve repairs the matching, or solves afresh when the prices cannot be trusted.
func (l *Live) resolve(ctx context.Context) {
	if p := &l.problem; !l.unpriced && l.fitsFloats() {
		_, cols := l.Shape()
		l.machine.Work, p.Whole = machine.Work{}, l.whole && (!p.ExitCounts || p.Exit == math.Floor(p.Exit))
		if p.Repair(cols); l.readAnswer() {
			if result := l.report(); p.Whole || l.answer.Tight() {
				l.result = result
				return
			}
		}
	}
	fresh, err := Solve(ctx, l.snapshot(), l.firstOptions())
	must(err)
	l.adopt(fresh)
}

// must unwinds the solve with an error.
func must(err error) {
	if err != nil {
		shard.Abort(err)
	}
}
