package dense

import (
	"cmp"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
)

// Costs gives single cells of a square matrix with no forbidden pair.
type Costs[W core.Number] interface{ Cost(row, col int) W }

// Monge prices matrices that are Monge in some order of their rows and columns, such as
// products, or convex costs between points on a line. Their optimum is that order's diagonal.
// An auction is at its worst on them, as every price hangs on all the others.
type Monge[W core.Number] struct {
	// Diagonal is each row's own column.
	Diagonal   []core.Pair[W]
	rows, cols []core.Item[W]
}

// mongeProbes is the number of 2 × 2 minors that must agree with the order.
const mongeProbes = 256

// Keys within flatShare of their spread are ties but for rounding. Each round halves them, or so.
const flatShare, mongeRounds = 1e-12, 32

// Price finds that order from a few rows and columns. If a sample of minors agrees with it, it
// sets the prices under which each row likes its own column best, and returns true.
func (m *Monge[W]) Price(costs Costs[W], n int, price []W) bool {
	m.order(costs, n)
	if !m.agrees(costs, n) {
		return false
	}
	slices.SortFunc(m.rows, byKey)
	slices.SortFunc(m.cols, byKey)
	m.Diagonal = core.Resize(m.Diagonal, n)
	var sum, lost W // compensated, as each price is the sum of all the steps before it
	for k := range n {
		above, below, left, right := int(m.rows[max(0, k-1)].ID), int(m.rows[k].ID), int(m.cols[max(0, k-1)].ID), int(m.cols[k].ID)
		own := costs.Cost(below, right)
		// Any step between these two keeps both rows in place; the middle one avoids ties.
		most, least := costs.Cost(above, right)-costs.Cost(above, left), own-costs.Cost(below, left)
		step := least + (most-least)/2 - lost
		sum, lost = sum+step, sum+step-sum-step
		price[right], m.Diagonal[below] = sum, core.Pair[W]{Other: int32(right), Cost: own}
	}
	return true
}

// order keys the rows and columns. The difference of two rows of a Monge matrix is monotone, and so
// is that of two columns. It is most telling for the two that lie furthest apart. Where it is flat
// beyond them, as for distances on a line, each round moves them further out.
func (m *Monge[W]) order(costs Costs[W], n int) {
	m.rows, m.cols = core.Resize(m.rows, n), core.Resize(m.cols, n)
	top, bottom := int32(core.Scatter(0, n/2)), int32(n/2+core.Scatter(1, n/2))
	spread, flatRows := 0.0, false
	for round := 0; ; round++ {
		for col := range m.cols {
			m.cols[col] = core.Item[W]{Key: costs.Cost(int(top), col) - costs.Cost(int(bottom), col), ID: int32(col)}
		}
		first, last, flat := ends(m.cols, round)
		was := spread
		spread = float64(m.cols[last].Key) - float64(m.cols[first].Key)
		if round > 0 && (!flat && !flatRows || round == mongeRounds || spread <= was*(1+flatShare)) {
			return
		}
		for row := range m.rows {
			m.rows[row] = core.Item[W]{Key: costs.Cost(row, int(first)) - costs.Cost(row, int(last)), ID: int32(row)}
		}
		top, bottom, flatRows = ends(m.rows, round)
	}
}

// ends returns items of least and greatest key, and whether several tie for those places.
func ends[W core.Number](items []core.Item[W], round int) (first, last int32, flat bool) {
	least, most := float64(items[0].Key), float64(items[0].Key)
	for _, item := range items {
		least, most = min(least, float64(item.Key)), max(most, float64(item.Key))
	}
	near, tied, start := flatShare*(most-least), 0, core.Scatter(round, len(items))
	for _, part := range [2][]core.Item[W]{items[start:], items[:start]} {
		for _, item := range part {
			if key := float64(item.Key); key <= least+near {
				first, tied = item.ID, tied+1
			} else if key >= most-near {
				last, tied = item.ID, tied+1
			}
		}
	}
	return first, last, tied > 2 && near > 0
}

func byKey[W core.Number](a, b core.Item[W]) int {
	return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.ID, b.ID))
}

func (m *Monge[W]) agrees(costs Costs[W], n int) bool {
	ordered := func(items []core.Item[W], seed int) (int, int) {
		a, b := core.Scatter(seed, n), core.Scatter(seed+1, n)
		if byKey(items[a], items[b]) > 0 {
			return b, a
		}
		return a, b
	}
	strict := 0
	for probe := range mongeProbes {
		above, below := ordered(m.rows, 4*probe)
		left, right := ordered(m.cols, 4*probe+2)
		kept := float64(costs.Cost(above, left)) + float64(costs.Cost(below, right))
		crossed := float64(costs.Cost(above, right)) + float64(costs.Cost(below, left))
		if kept-crossed > 1e-6*(core.Abs(kept)+core.Abs(crossed)) {
			return false
		} else if kept < crossed {
			strict++
		}
	}
	// A matrix that is nearly constant agrees with any order.
	return strict > mongeProbes/8
}
