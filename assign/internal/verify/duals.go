package verify

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// unused is the number of places that the pairs leave.
func (v *verifier) unused() int {
	return v.limits.places[rowSide] + v.limits.places[colSide] - 2*len(v.chosen)
}

func (v *verifier) unmatchedCost() float64 {
	if u := v.options.UnmatchedCost; u != nil {
		return *u
	}
	return 0
}

// exactly has room for any sum of floats.
func exactly(x float64) *big.Float { return new(big.Float).SetPrec(2200).SetFloat64(x) }

// sum is the pairs' total, and the rounding of its terms.
func (v *verifier) sum() (total *big.Float, size float64) {
	total, term := exactly(0), exactly(0)
	for _, cost := range v.chosen {
		if v.integer {
			total.Add(total, term.SetInt64(cost.whole))
		} else {
			total.Add(total, term.SetFloat64(cost.rounded))
			size += rounding * math.Abs(cost.rounded)
		}
	}
	return total, size
}

// totals checks the total and the objective against sums that are not rounded.
func (v *verifier) totals() {
	r := v.result
	if math.IsNaN(r.Total + r.Objective) {
		refute("the total or the objective is not a number")
	}
	total, size := v.sum()
	penalty := new(big.Float).Mul(exactly(v.unmatchedCost()), exactly(float64(v.unused())))
	claimed := [2]*big.Float{exactly(r.Total), exactly(r.Objective)}
	if e := r.Exact; e != nil {
		objective := float64(e.Objective) + e.Fraction
		// The float objective is a sum of rounded terms, which may cancel.
		terms := math.Abs(r.Total) + math.Abs(objective)
		if !v.integer || r.Total != float64(e.Total) || !(math.Abs(r.Objective-objective) <= 4*rounding*terms) ||
			r.Status == Approximate && r.Bound != float64(e.Bound) {
			refute("the total, the objective or the bound differs from its exact form")
		}
		claimed[0].SetInt64(r.Exact.Total)
		claimed[1].SetInt64(r.Exact.Objective).Add(claimed[1], exactly(r.Exact.Fraction))
	}
	for k, name := range [2]string{"total", "objective"} {
		if off, _ := new(big.Float).Sub(claimed[k], total).Float64(); !(math.Abs(off) <= 64*size) {
			refute("the %s is %s, but the pairs make it %s", name, claimed[k].Text('g', 20), total.Text('g', 20))
		}
		if u := v.unmatchedCost(); u != math.Floor(u) || !v.integer {
			size += rounding * math.Abs(u) * float64(v.unused())
			if r.Exact == nil {
				size += rounding * math.Abs(r.Total)
			}
		}
		total.Add(total, penalty)
	}
}

// duals checks the duals: exactly, if they and the problem are integers.
func (v *verifier) duals() {
	r := v.result
	given := [2][]float64{r.RowDuals, r.ColDuals}
	if len(r.RowDuals) != v.matrix.Rows || len(r.ColDuals) != v.matrix.Cols {
		refute("the result has %d row duals and %d column duals for a %d x %d matrix, so no proof: solve with `duals`",
			len(r.RowDuals), len(r.ColDuals), v.matrix.Rows, v.matrix.Cols)
	}
	exact := v.integer && isWhole(v.unmatchedCost())
	var whole [2][]int64
	var signed [2][]float64
	for side, duals := range given {
		for k, dual := range duals {
			if !(math.Abs(dual) <= math.MaxFloat64) {
				refute("the dual of %s %d is %v", sideNames[side], k, dual)
			}
			exact = exact && isWhole(dual)
			whole[side], signed[side] = append(whole[side], int64(dual)), append(signed[side], v.options.sign()*dual)
		}
	}
	if !exact {
		(&dualCheck[float64]{verifier: v, duals: signed}).run()
		return
	}
	if e := r.Exact; e != nil && len(e.RowDuals)+len(e.ColDuals) > 0 {
		if len(e.RowDuals) != v.matrix.Rows || len(e.ColDuals) != v.matrix.Cols {
			refute("the exact duals are not one for each row and column")
		}
		copy(whole[rowSide], e.RowDuals)
		copy(whole[colSide], e.ColDuals)
	}
	for side, duals := range whole {
		for k := range duals {
			if float64(duals[k]) != given[side][k] {
				refute("the dual of %s %d differs from its exact form", sideNames[side], k)
			}
			duals[k] *= int64(v.options.sign())
		}
	}
	(&dualCheck[int64]{verifier: v, duals: whole, exact: true}).run()
}

func isWhole(x float64) bool { return x == math.Floor(x) && math.Abs(x) < 0x1p62 }

// dualCheck proves a matching optimal by weak duality. For any other matching,
//
//	total = Σ (cost − u − v) + Σ u × row's pairs + Σ v × column's pairs,
//
// so it can be cheaper only by the slack that this one leaves in those three sums.
type dualCheck[N float64 | int64] struct {
	*verifier
	// duals are those of minimizing sign × cost.
	duals [2][]N
	exact bool
	// ceiling caps what a dual adds to a tolerance, or inflated duals could excuse anything.
	ceiling  float64
	widening sync.Once
	wider    float64
	// lowered are the duals along a dense matrix's lines, less their tolerance, for the kernel.
	lowered []float64
}

// reduced is sign × cost − u − v. An integer one is exact in its sign.
func (d *dualCheck[N]) reduced(row, col int, cost storedCost) float64 {
	duals := d.duals[rowSide][row] + d.duals[colSide][col]
	rounded := d.options.sign()*cost.rounded - float64(duals)
	if !d.exact || math.Abs(rounded) > 0x1p60 {
		return rounded
	}
	return float64(int64(d.options.sign())*cost.whole - int64(duals))
}

// tolerance is what rounding may do to a pair's terms. In a matrix with large negative costs,
// honest duals can be large too; widen says to find out.
func (d *dualCheck[N]) tolerance(scale float64, row, col int, cost storedCost, widen bool) float64 {
	if d.exact {
		return 0
	}
	ceiling := d.ceiling
	if widen {
		d.widening.Do(d.findWider)
		ceiling = d.wider
	}
	duals := math.Abs(float64(d.duals[rowSide][row])) + math.Abs(float64(d.duals[colSide][col]))
	return scale*math.Abs(cost.rounded) + scale*min(duals+2*math.Abs(d.unmatchedCost())*min(1, float64(d.unused())), ceiling)
}

func (d *dualCheck[N]) findWider() {
	d.wider = d.ceiling - d.least()*float64(d.matrix.Rows+d.matrix.Cols)
}

// unpaidRatio is how many times the chosen costs' total magnitude an unmatched cost that is not paid may count for.
// Stored results with limits have duals that are stated against such a cost, and rounded at its scale.
const unpaidRatio = 1 << 12

// penalty is the size that the unmatched cost brings to the proof's terms. chosen is the pairs' total magnitude.
func (d *dualCheck[N]) penalty(chosen float64) float64 {
	size := math.Abs(d.unmatchedCost())
	paid := size * float64(d.unused())
	isReward := d.options.sign()*d.unmatchedCost() < 0
	switch {
	case d.limits.oneToOne:
		return paid
	case paid > 0 || isReward:
		// Minima can leave a reward unpaid, and the duals of the pairs that they force must then outweigh it.
		return paid + size
	}
	return min(size, unpaidRatio*chosen)
}

func (d *dualCheck[N]) run() {
	chosen := 0.0
	for _, cost := range d.chosen {
		chosen += math.Abs(cost.rounded)
	}
	penalty := d.penalty(chosen)
	d.ceiling = 64 * (penalty + chosen)
	d.everyPair()
	gap := d.levelSlack(rowSide) + d.levelSlack(colSide)
	for k, p := range d.result.Pairs {
		gap += max(0, d.reduced(p[rowSide], p[colSide], d.chosen[k]))
	}
	if d.result.Status == Approximate {
		gap -= d.claimedGap()
	}
	for _, widen := range [2]bool{false, true} {
		allowance := 0.0
		if !d.exact {
			allowance = gapTolerance * penalty
		}
		for k, p := range d.result.Pairs {
			allowance += d.tolerance(gapTolerance, p[rowSide], p[colSide], d.chosen[k], widen)
		}
		if d.integer && isWhole(d.unmatchedCost()) && allowance >= 0.5 {
			refute("integer costs this large can be proved only by integer duals")
		}
		if gap <= allowance {
			return
		}
	}
	refute("the duals do not prove the result: they leave a gap of %v", gap)
}

// claimedGap is how far an approximate result says that its total may be from the optimum.
func (d *dualCheck[N]) claimedGap() float64 {
	if e := d.result.Exact; e != nil {
		return d.options.sign() * float64(e.Total-e.Bound) * (1 + float64(len(d.chosen))*rounding)
	}
	return d.options.sign() * (d.result.Total - d.result.Bound) * (1 + float64(len(d.chosen))*rounding)
}

// levelSlack is the most that one side could gain by moving pairs between its rows or columns.
// Those with pairs to spare must be at or under a level, and those with room at or over it.
// The level is the unmatched cost; if the number of pairs is fixed, any level will do.
func (d *dualCheck[N]) levelSlack(side int) (slack float64) {
	level, fixed := N(d.options.sign()*d.unmatchedCost()), d.options.UnmatchedCost != nil
	found := fixed
	for k, dual := range d.duals[side] {
		if d.degree[side][k] < d.limits.most(side, k) && !fixed && (!found || dual < level) {
			level, found = dual, true
		}
	}
	for _, dual := range d.duals[side] {
		if d.result.Status == Approximate {
			level = max(level, dual)
		}
	}
	for k := 0; k < len(d.duals[side]) && found; k++ {
		if over := float64(d.duals[side][k] - level); over > 0 {
			slack += over * float64(d.degree[side][k]-d.limits.least(side, k))
		} else {
			slack -= over * float64(d.limits.most(side, k)-d.degree[side][k])
		}
	}
	return slack
}

// everyPair checks that no pair costs less than its duals, but for used ones in many-to-many.
func (d *dualCheck[N]) everyPair() {
	m := &d.matrix
	if d.clouds != nil {
		d.everyNearPair()
		return
	} else if d.missing != nil {
		d.everyMissingPair()
	}
	if !m.IsSparse() {
		along := colSide
		if m.ColumnMajor {
			along = rowSide
		}
		for _, dual := range d.duals[along] {
			d.lowered = append(d.lowered, d.screen(dual))
		}
	}
	if m.Values.Len() < 1<<20 {
		d.lines(0, 1)
	} else {
		d.team.Run(d)
	}
}

// everyMissingPair takes each row's columns by falling dual, as far as they can pass the missing cost.
func (d *dualCheck[N]) everyMissingPair() {
	m, order, lastRow := &d.matrix, make([]int, d.matrix.Cols), make([]int, d.matrix.Cols)
	for col := range order {
		order[col] = col
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(d.duals[colSide][b], d.duals[colSide][a]) })
	for row := 0; row < m.Rows && d.allowed(0, 0, *d.missing); row++ {
		d.team.Check()
		for _, col := range m.Indices[m.Offsets[row]:m.Offsets[row+1]] {
			lastRow[col] = row + 1
		}
		for _, col := range order {
			if -d.reduced(row, col, *d.missing) <= d.tolerance(pairTolerance, row, col, *d.missing, false)/2 {
				break
			} else if lastRow[col] != row+1 {
				d.onePair(row, col, *d.missing)
			}
		}
	}
}

// everyNearPair walks a tree of the columns from each row, past the boxes in which no pair can cost
// less than its duals.
func (d *dualCheck[N]) everyNearPair() {
	duals := any(d.duals).([2][]float64)
	boxes := d.newBoxes(duals[colSide], nil)
	d.eachRow(func(row int) {
		boxes.walk(row, func(b *box, least, _ float64) bool {
			// A quarter of the tolerance covers the rounding of this sum.
			own, most := duals[rowSide][row], b.top
			return own+most-least > pairTolerance/4*min(math.Abs(own)+math.Abs(most), d.ceiling) && d.mayAllow(least)
		}, func(col int, cost float64) {
			if d.options.sign()*cost < duals[rowSide][row]+duals[colSide][col] {
				d.onePair(row, col, storedCost{rounded: cost})
			}
		})
	})
}

// screen moves a dual by a little of its tolerance, so that a cell which passes the kernel's
// rounded test is sure to be right. The kernel passes nothing against a NaN.
func (d *dualCheck[N]) screen(dual N) float64 {
	switch size := math.Abs(float64(dual)); {
	case d.exact && size > 0x1p51, !d.exact && size > d.ceiling:
		return math.NaN()
	case d.exact:
		return float64(dual)
	default:
		return float64(dual) - 4*rounding*size
	}
}

// Do checks a worker's share of the lines.
func (d *dualCheck[N]) Do(worker int) { d.lines(worker, d.team.Size()) }

func (d *dualCheck[N]) lines(worker, workers int) {
	m, side := &d.matrix, rowSide
	if m.ColumnMajor {
		side = colSide
	}
	first, last := shard.Share(len(d.duals[side]), worker, workers)
	for line := first; line < last; line++ {
		if line%64 == 0 {
			d.team.Check()
		}
		if m.IsSparse() {
			for at := m.Offsets[line]; at < m.Offsets[line+1]; at++ {
				d.onePair(line, int(m.Indices[at]), d.cost(int(at)))
			}
		} else {
			d.denseLine(m.Values, side, line)
		}
	}
}

func (d *dualCheck[N]) denseLine(values matrix.Values, side, line int) {
	const block = 32
	length, limit := len(d.lowered), d.screen(d.duals[side][line])
	start := line * length
	for k := 0; k < length; {
		k += d.table.FirstUnder(values.Slice(start+k, start+length), d.options.sign(), d.lowered[k:], limit)
		for end := min(length, k+block); k < end; k++ {
			var cell [2]int
			cell[side], cell[1-side] = line, k
			d.onePair(cell[rowSide], cell[colSide], d.cost(start+k))
		}
	}
}

func (d *dualCheck[N]) onePair(row, col int, cost storedCost) {
	if !d.allowed(row, col, cost) {
		return
	}
	under := -d.reduced(row, col, cost)
	if under <= 0 || under <= d.tolerance(pairTolerance, row, col, cost, false) {
		return
	}
	for k := d.firstPair[row]; k < d.firstPair[row+1] && !d.limits.oneToOne; k++ {
		if d.result.Pairs[k][colSide] == col && d.reduced(row, col, d.chosen[k]) == -under {
			return
		}
	}
	if !(under <= d.tolerance(pairTolerance, row, col, cost, true)) {
		refute("the duals do not prove the result: those of row %d and column %d pass its cost by %v", row, col, under)
	}
}
