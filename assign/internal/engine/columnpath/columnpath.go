// Package columnpath solves problems with many rows and few columns, such as pupils and schools, by
// searching on the columns alone.
//
// For each two columns it keeps the least cost of moving a unit from one to the other, which does
// not depend on the prices. Every unit starts in its best column. Then each unit too many is passed
// along a shortest path to a column that lacks one, by the kernel of package hungarian. The exit is one
// more column, and so is the level, through which a column changes its quota within its limits.
//
// Invariant: every row holds its columns of least value; the level holds as in package units.
// A search costs O(cols²), and a move O(cols × √size). From a sample's prices there are
// about √(units × cols) of them.
package columnpath

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	units.Units[W]
	moves
	machine *machine.Machine
	// quota is the number of units that each column is to have; excess is how many more it has.
	quota, excess []int32
	level         int32
	exit          float64
	path          []step

	scanner costs.Scanner[W]
	lists   lists.Lists[W]
	loader  lists.Loader[W]
}

type step struct{ from, to, unit int32 }

// Solve starts from the first prices, whose level is 0, or from zero prices if those are nil.
// It declines a problem that has no solution, and hands on its prices once its searches have read mostRows rows.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, first []W, mostRows int, out *answer.Answer[W]) answer.Outcome {
	defer e.scanner.Forget()
	e.Reset(p)
	e.machine, e.level, e.exit = m, e.ExitCol+1, float64(p.Exit)
	e.reset(len(e.ExitsLeft), int(e.level), len(e.Pairs), m)
	if !e.pack(p) {
		return answer.UnexpectedCost
	}
	for col, price := range first {
		if e.Price[col] = float64(price); p.Whole {
			e.Price[col] = math.Floor(e.Price[col])
		}
	}
	if m.Team.Enter(shard.Search); !e.placeAll() {
		return answer.Declined
	}
	e.setQuotas()
	price, most := unsafe.Slice((*W)(unsafe.Pointer(&e.Price[0])), e.level+1), m.Work.RowsRead+mostRows
	for source := range e.level + 1 {
		for e.excess[source] > 0 && m.Work.RowsRead <= most {
			if !e.passOn(source) {
				return answer.Declined
			}
		}
	}
	if out.SetPrices(price); m.Work.RowsRead > most {
		for col := range e.ExitCol {
			price[col] -= price[e.level]
		}
		out.SetPrices(price[:e.ExitCol])
		return answer.Priced
	}
	e.NormalizePrices(price, price[e.level])
	e.WriteAnswer(price, p.Exit, func(row int32) W { return W(e.leastValue(row)) }, out)
	return answer.Solved
}

// pack copies the costs, a row's together.
func (e *Engine[W]) pack(p *costs.Problem[W]) bool {
	rows, cols := p.Shape()
	e.machine.Team.Enter(shard.Reading)
	seen := kernel.EmptyRange()
	if p.Matrix.IsSparse() {
		e.loader.Load(&e.lists, p, e.machine, nil)
		slab.Fill(e.open, len(e.open), math.Inf(1))
		for row, list := range e.lists.Rows {
			for k, col := range list.Cols {
				e.openOf(int32(row))[col] = float64(list.Costs[k])
			}
		}
	}
	e.scanner.Use(e.machine.Kernel, p.Sign)
	for row := range rows {
		if !p.Matrix.IsSparse() {
			e.machine.CountRows(1, cols)
			if e.scanner.Read(&p.View, row); !p.Surveyed {
				seen.Add(e.scanner.Survey())
			}
			costs.Widen(e.openOf(int32(row))[:cols], e.scanner.Line, nil, float64(p.Sign))
		}
		e.offerExit(int32(row))
	}
	return p.AcceptRange(seen)
}

func (e *Engine[W]) offerExit(row int32) {
	if e.openOf(row)[e.ExitCol] = e.exit; e.ExitsLeft[row] == 0 {
		e.openOf(row)[e.ExitCol] = math.Inf(1)
	}
}

func (e *Engine[W]) leastValue(row int32) float64 {
	least := math.Inf(1)
	for col, cost := range e.openOf(row)[:e.ExitCol] {
		if value := cost - e.Price[col]; value < least {
			least = value
		}
	}
	return least
}

// placeAll puts each unit in its best column and, among ties, in the one with the most room.
func (e *Engine[W]) placeAll() bool {
	for unit := range int32(len(e.Pairs)) {
		row, best, least := e.Pairs[unit].Row, int32(0), math.Inf(1)
		open := e.openOf(row)
		e.machine.CountRows(1, len(open))
		for col, price := range e.Price[:len(open)] {
			if value := open[col] - price; value <= least && (value < least || e.Max[col]-e.Count[col] > e.Max[best]-e.Count[best]) {
				best, least = int32(col), value
			}
		}
		if !(least < math.Inf(1)) {
			return false
		}
		if e.take(unit, best); unit+1 == e.First[row+1] {
			for own := e.First[row]; own <= unit; own++ {
				e.join(own, row, e.Pairs[own].Col, float64(e.Pairs[own].Cost))
			}
		}
	}
	e.sumUpAll()
	return true
}

// take moves a unit, and closes its new column to its row.
func (e *Engine[W]) take(unit, col int32) {
	left := e.Pairs[unit]
	open := e.openOf(left.Row)
	if e.Move(unit, col, W(open[col])); left.Col != units.Free {
		open[left.Col] = float64(left.Cost)
	}
	open[col] = math.Inf(1)
	e.offerExit(left.Row)
}

func (e *Engine[W]) setQuotas() {
	e.quota, e.excess = slab.Resize(e.quota, int(e.level)), slab.Resize(e.excess, int(e.level)+1)
	for col, price := range e.Price[:e.level] {
		if e.quota[col] = min(max(e.Count[col], e.Min[col]), e.Max[col]); price > 0 {
			e.quota[col] = e.Min[col]
		} else if price < 0 {
			e.quota[col] = e.Max[col]
		}
	}
	e.excess[e.level] = int32(costs.Total(e.quota) - len(e.Pairs))
	for col := range e.level {
		e.settle(col)
	}
	e.markEnd(e.level)
}

// settle brings a column's excess, and its ways to and from the level, up to date.
func (e *Engine[W]) settle(col int32) {
	free := [2]float64{math.Inf(1), 0}
	e.excess[col] = e.Count[col] - e.quota[col]
	e.from(col)[e.level], e.from(e.level)[col] = free[number.Bit(e.quota[col] < e.Max[col])], free[number.Bit(e.quota[col] > e.Min[col])]
	e.markEnd(col)
}

func (e *Engine[W]) markEnd(col int32) {
	if e.RowOfCol[col], e.Rank[col] = col, kernel.Rank(int(col), e.excess[col] >= 0); e.excess[col] < 0 {
		e.RowOfCol[col] = units.Free
	}
}

// passOn sends one unit too many to the nearest column that lacks one, if there is a way.
func (e *Engine[W]) passOn(source int32) bool {
	steps := e.machine.Kernel.Search(&e.Packed, int(source), len(e.Steps))
	e.machine.Work.Searches++
	e.machine.CountRows(len(steps), e.Stride)
	end := steps[len(steps)-1]
	if !(end.Distance < math.Inf(1)) || e.RowOfCol[end.Col] >= 0 {
		return false
	}
	e.trace(source, steps)
	e.Price[source] -= max(0, end.Distance+e.Price[source])
	for _, s := range steps[:len(steps)-1] {
		if int32(s.Col) != source {
			e.Price[s.Col] -= max(0, end.Distance-s.Distance)
		}
	}
	for _, s := range e.path {
		e.follow(s)
	}
	for _, s := range e.path {
		for _, col := range [2]int32{s.from, s.to} {
			if col != e.level {
				e.sumUp(col)
				e.settle(col)
			}
		}
	}
	e.markEnd(e.level)
	return true
}

// trace finds a search's path, and the unit that makes each move. The kernel records no
// predecessors: a column's is the one whose scan gives its distance, to the bit.
func (e *Engine[W]) trace(source int32, steps []kernel.Step) {
	e.path = e.path[:0]
	for k := len(steps) - 1; int32(steps[k].Col) != source; k-- {
		to, distance, from := int32(steps[k].Col), steps[k].Distance, source
		// The earliest scan gives the shortest path among ties.
		if first := 0; e.from(source)[to]-e.Price[to] != distance {
			for first++; e.from(int32(steps[first-1].Col))[to]-e.Price[to]+steps[first].Base != distance; first++ {
			}
			from, k = int32(steps[first-1].Col), first
		}
		s := step{from, to, units.Free}
		if from != e.level && to != e.level {
			s.unit = e.mover(from, to)
		}
		if e.path = append(e.path, s); from == source {
			return
		}
	}
}

func (e *Engine[W]) follow(s step) {
	switch {
	case s.to == e.level:
		e.quota[s.from]++
		e.excess[e.level]++
	case s.from == e.level:
		e.quota[s.to]--
		e.excess[e.level]--
	default:
		row := e.Pairs[s.unit].Row
		e.take(s.unit, s.to)
		e.leave(s.unit, s.from)
		e.join(s.unit, row, s.to, float64(e.Pairs[s.unit].Cost))
		// The row's other units have other columns open to them now.
		for own := e.First[row]; own < e.First[row+1]; own++ {
			if own != s.unit {
				e.refresh(own, e.Pairs[own].Col)
				e.sumUp(e.Pairs[own].Col)
			}
		}
	}
}
