// Package primaldual solves dense problems whose costs take few values, with or without limits.
//
// It is the primal-dual method. A pair is tight if its value is its row's dual, and each row keeps
// its tight columns as bits. A round places as many units as tight pairs allow, by a maximum flow
// that reads 64 columns at a time. Then one search from all the free units moves the prices, until
// every column that still wants a unit has a tight path.
//
// Invariant: no unused pair has a value under its row's dual, and no used one over it; the level
// holds as in package units. A round costs at most two passes. Where costs are a few small integers
// a handful of rounds is enough, and where they are not the engine soon hands on its prices.
package primaldual

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// A round is slow if it leaves over slowShare of the free units.
	slowShare = 0.7
	// tolerance is how far from tight a pair of floats may be, as a share of the prices.
	tolerance = 4 * number.Rounding
)

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	units.Units[W]
	problem *costs.Problem[W]
	machine *machine.Machine
	scanner costs.Scanner[W]

	dual, price []W
	level, peak W
	// raised marks the rows whose duals have moved.
	raised []bool
	// tight has words for each row. It leaves out the pairs in use.
	tight []uint64
	words int
	// free counts each row's free units, which are its last, and unplaced all of them.
	free     []int32
	unplaced int
	// optional is the number of units that are not needed for the columns' minima, and have no place yet.
	optional int

	flow
	search[W]
}

// Solve needs a Direct view. With a sign of 0 and no minima on the columns it explains a conflict.
// It hands on its prices after more than slowRounds slow rounds, or mostRows rows read.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, slowRounds, mostRows int, out *answer.Answer[W]) answer.Outcome {
	defer e.scanner.Forget()
	e.problem, e.machine = p, m
	read, slow := m.Work.RowsRead, 0
	if !e.begin() {
		return answer.UnexpectedCost
	}
	m.Team.Enter(shard.Matching)
	for before := math.MaxInt; ; {
		if e.placeOnTight(); e.unplaced == 0 {
			return e.conclude(out)
		}
		if p.Sign == 0 {
			return e.explain(out)
		}
		slow, before = slow+number.Bit(float64(e.unplaced) > slowShare*float64(before)), e.unplaced
		if slow > slowRounds || m.Work.RowsRead-read > mostRows {
			e.liftToLevel()
			out.SetPrices(e.price[:e.ExitCol])
			return answer.Priced
		}
		if !e.reprice() {
			return answer.Declined
		}
	}
}

// begin gives each row its least value as its dual, and places the units that can go straight in.
func (e *Engine[W]) begin() bool {
	p, s := e.problem, &e.scanner
	rows, cols := p.Shape()
	e.machine.Team.Enter(shard.Reading)
	e.Reset(p)
	s.Use(e.machine.Kernel, p.Sign)
	e.words, e.level, e.peak, e.unplaced = cols/64+1, 0, 0, len(e.Pairs)
	e.dual, e.price, e.free = slab.Fill(e.dual, rows, 0), slab.Fill(e.price, cols+1, 0), slab.Resize(e.free, rows)
	e.tight, e.optional = slab.Resize(e.tight, rows*e.words), len(e.Pairs)-costs.Total(e.Min)
	e.raised = slab.Fill(e.raised, rows, false)
	e.findEnds()
	seen := kernel.EmptyRange()
	for row := range int32(rows) {
		if s.ReadBefore(&p.View, int(row), min(int(row)+1, rows-1)); p.Sign != 0 {
			line := s.Survey()
			if seen.Add(line); line.Least < math.Inf(1) {
				e.dual[row] = W(line.Least)
			}
			if e.ExitsLeft[row] > 0 {
				e.dual[row] = min(W(line.Least), p.Exit)
			}
		}
		e.free[row] = int32(len(e.Of(row)))
		e.markTight(row)
		e.placeFree(row, noLayer)
	}
	return p.AcceptRange(seen)
}

func (e *Engine[W]) margin(dual W) W {
	if e.problem.Whole || e.peak == 0 {
		return 0
	}
	return W(tolerance * float64(number.Abs(dual)+e.peak))
}

func (e *Engine[W]) tightOf(row int32) []uint64 { return e.tight[int(row)*e.words:][:e.words] }

// markTight finds the tight columns of the row that the scanner has.
func (e *Engine[W]) markTight(row int32) {
	tight := e.tightOf(row)
	e.machine.CountRows(1, int(e.ExitCol))
	e.scanner.Mark(e.price, e.dual[row]+e.margin(e.dual[row]))
	tight[e.words-1] = 0
	copy(tight, e.scanner.Masks)
	for _, pair := range e.Of(row) {
		if pair.Col != units.Free {
			set(tight, pair.Col, false)
		}
	}
	e.markExit(row)
}

func (e *Engine[W]) markExit(row int32) {
	set(e.tightOf(row), e.ExitCol, e.ExitsLeft[row] > 0 && e.problem.Exit-e.price[e.ExitCol] <= e.dual[row]+e.margin(e.dual[row]))
}

func set(words []uint64, k int32, on bool) {
	words[k>>6] = words[k>>6]&^(1<<(k&63)) | uint64(number.Bit(on))<<(k&63)
}

func has(words []uint64, k int32) bool { return words[k>>6]>>(k&63)&1 != 0 }

func (e *Engine[W]) liftToLevel() {
	if e.AllColumnsFull {
		e.level = slices.Max(e.price[:e.ExitCol])
	}
	for col := range e.price {
		e.price[col] -= e.level
	}
}

// conclude reads once more the rows in which rounding may have moved the least value.
func (e *Engine[W]) conclude(out *answer.Answer[W]) answer.Outcome {
	lifted := e.NormalizePrices(e.price, e.level)
	e.WriteAnswer(e.price, e.problem.Exit, func(row int32) (least W) {
		if !e.raised[row] && lifted == 0 || e.problem.Whole {
			return e.dual[row] - lifted
		}
		e.machine.CountRows(1, int(e.ExitCol))
		e.scanner.Read(&e.problem.View, int(row))
		e.WithHeldHidden(row, e.price, -number.Inf[W](), func() { least = e.scanner.Least(e.price) })
		return least
	}, out)
	out.LargestPrice = max(out.LargestPrice, float64(e.peak))
	return answer.Solved
}

// explain marks what the last layering reached.
func (e *Engine[W]) explain(out *answer.Answer[W]) answer.Outcome {
	out.Begin(len(e.dual), int(e.ExitCol), e.unplaced)
	for row, layer := range e.layerOf {
		out.Marked[costs.RowSide][row] = layer != noLayer
	}
	for col := range e.ExitCol {
		out.Marked[costs.ColSide][col] = !has(e.unseen, col)
	}
	for _, pair := range e.Pairs {
		if pair.Col != units.Free {
			out.Add(pair.Row, pair.Col, 0)
		}
	}
	return answer.Infeasible
}
