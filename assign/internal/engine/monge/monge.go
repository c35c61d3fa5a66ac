// Package monge solves matrices that are Monge in some order of their rows and columns, such as products, or convex
// costs between points on a line. An auction is at its worst on them, as every price depends on all the others.
//
// A matrix is Monge if cost(i, j) + cost(k, l) ≤ cost(i, l) + cost(k, j) whenever i < k and j < l. Uncrossing two
// pairs then never costs more, so some optimum has no two pairs that cross (Hoffman, "On simple linear programming
// problems", 1963; Burkard, Klinz and Rudolf, "Perspectives of Monge properties in optimization", 1996).
//
//  1. Guess the order from a few rows and columns (order.go).
//  2. Find the best matching with no crossing. If every column is used, that is the diagonal. Otherwise dynamic
//     programming chooses the columns to skip.
//  3. Work out each price from its neighbour's (prices.go).
//  4. Have package cyclecancel prove that the matching is optimal.
//
// Invariant: an answer is given only once it is proved, so a wrong guess of the order costs only time.
//
// Cost: two sorts, O(rows × skipped columns) for the table, and the proof, which reads the matrix and has a budget.
//
// Departures: the order is not given, and the Monge property is only sampled. A row or column that may be in several
// pairs counts as that many copies, which are called the row's units and the column's places.
package monge

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/cyclecancel"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// wordBits is the number of the table's cells in one word of Engine.took.
	wordBits = 64
	// cacheLineBytes is how much memory the hardware fetches at once.
	cacheLineBytes = 64
)

// Engine holds the memory of a solve. W must be float64.
type Engine[W number.Number] struct {
	order order[W]
	units units.Units[W]
	// orderedUnits lists the units in the Monge order of their rows.
	orderedUnits []int32
	// places has the column of each place, in the Monge order.
	places []int32

	// The table has a row for each unit k, and in it a cell for each number s of skipped places. The cell holds the
	// least total of the units up to k, if they skip at most s places. totals is the table's latest row.
	totals []W
	// took has a bit for each cell, which is set if that total comes from putting unit k in place k + s.
	took []uint64
	// placeCosts is the cost of each place to the latest unit.
	placeCosts []W

	price []W

	// These serve the proof.
	loader    lists.Loader[W]
	lists     lists.Lists[W]
	canceller cyclecancel.Canceller[W]
}

// Solve needs a dense problem with no exit, in which one side takes at most one pair each. It declines if the costs
// do not look Monge, and hands on its prices if the proof takes longer than reading proofRows rows.
func (e *Engine[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, proofRows int, out *answer.Answer[W],
) answer.Outcome {
	defer e.loader.Forget()
	m.Team.Enter(shard.Sampling)
	if !e.order.find(p) {
		return answer.Declined
	}

	e.listUnitsAndPlaces(p)
	e.matchWithoutCrossing(p, m)
	if !e.setPrices(p) {
		return answer.Declined
	}

	if !e.loader.Load(&e.lists, p, m, e.price) {
		return answer.UnexpectedCost
	}
	budget := proofRows * (lists.MaxLength + e.lists.RowWork())
	if e.canceller.Prove(&e.lists, &e.units, budget, out) {
		return answer.Solved
	}
	out.SetPrices(e.lists.Price)
	return answer.Priced
}

// listUnitsAndPlaces expands the sorted rows into their units, and the sorted columns into their places.
func (e *Engine[W]) listUnitsAndPlaces(p *costs.Problem[W]) {
	e.units.Reset(p)
	e.orderedUnits = e.orderedUnits[:0]
	for _, row := range e.order.rows {
		for unit := e.units.First[row.ID]; unit < e.units.First[row.ID+1]; unit++ {
			e.orderedUnits = append(e.orderedUnits, unit)
		}
	}

	e.places = e.places[:0]
	for _, col := range e.order.cols {
		for range e.units.Max[col.ID] {
			e.places = append(e.places, col.ID)
		}
	}
}

// matchWithoutCrossing puts the units in the places at the least total that keeps both in their order.
func (e *Engine[W]) matchWithoutCrossing(p *costs.Problem[W], m *machine.Machine) {
	skips := len(e.places) - len(e.orderedUnits)
	width := skips + 1
	words := (width + wordBits - 1) / wordBits
	if skips > 0 {
		e.fillTable(p, m, width, words)
	}

	// Read the choices back, from the last unit to the first.
	for k := len(e.orderedUnits) - 1; k >= 0; k-- {
		for skips > 0 && !hasBit(e.took[k*words:], skips) {
			skips--
		}
		unit := e.orderedUnits[k]
		row := e.units.Pairs[unit].Row
		col := e.places[k+skips]
		e.units.Move(unit, col, p.Cost(int(row), int(col)))
	}
}

func hasBit(words []uint64, k int) bool {
	return words[k/wordBits]&(1<<(k%wordBits)) != 0
}

// fillTable works out the table, each of whose rows has width cells, and that many words of took.
func (e *Engine[W]) fillTable(p *costs.Problem[W], m *machine.Machine, width, words int) {
	e.totals = slab.Fill(e.totals, width, 0)
	e.took = slab.Resize(e.took, words*len(e.orderedUnits))
	e.placeCosts = slab.Resize(e.placeCosts, len(e.places))

	previousRow := int32(-1)
	for k, unit := range e.orderedUnits {
		// A row's units come together, so its costs are gathered once, for all the places that any of them may take.
		row := e.units.Pairs[unit].Row
		if row != previousRow {
			lastUnit := k + len(e.units.Of(row)) - 1
			end := lastUnit + width
			line := p.StoredLine(int(row))
			pullIntoCache(line.Bytes())
			costs.Widen(e.placeCosts[k:end], line, e.places[k:end], p.Sign)
			previousRow = row
		}

		m.CountRows(1, width)
		addUnit(e.totals, e.placeCosts[k:], e.took[k*words:])
	}
}

// pullIntoCache reads a line of the matrix in the order of the memory, which the hardware fetches far faster than in
// the Monge order. It returns a sum, and is not inlined, so that the compiler keeps the reads.
//
//go:noinline
func pullIntoCache(line []byte) (sum byte) {
	for at := 0; at < len(line); at += cacheLineBytes {
		sum += line[at]
	}
	return sum
}

// addUnit turns one row of the table into the next, for a unit with these costs, and records its choices in took:
//
//	new totals[s] = min(new totals[s−1], old totals[s] + placeCosts[s])
func addUnit[W number.Number](totals, placeCosts []W, took []uint64) {
	least := number.Inf[W]()
	for first := 0; first < len(totals); first += wordBits {
		var word uint64
		part := totals[first:min(first+wordBits, len(totals))]
		for k, cost := range placeCosts[first:][:len(part)] {
			total := part[k] + cost
			if total < least {
				least = total
				word |= 1 << k
			}
			part[k] = least
		}
		took[first/wordBits] = word
	}
}
