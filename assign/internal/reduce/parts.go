package reduce

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Parts is the Dulmage–Mendelsohn decomposition. Every maximum matching fills the rows that are
// not stuck from the columns that are not, and the stuck columns from the stuck rows. With limits it
// also uses each allowed pair of a stuck row with a column that is not stuck. So each part is an
// ordinary problem, the second one flipped.
type Parts[W number.Number] struct {
	Problems  [2]costs.Problem[W]
	Placement [2]answer.Part
	forced    []answer.Pair[W]
}

// Split makes the parts from the conflict and the pairs of any maximum matching.
func Split[W number.Number](p *costs.Problem[W], maximum *answer.Answer[W]) (parts Parts[W]) {
	rows, cols := p.Shape()
	those := func(stuck bool) (picked [2][]int32) {
		if maximum.ShortBy > 0 || stuck {
			picked = [2][]int32{answer.ListMarked[int32](&maximum.Conflict, costs.RowSide, rows, stuck), answer.ListMarked[int32](&maximum.Conflict, costs.ColSide, cols, stuck)}
		}
		return picked
	}
	limits := parts.force(p, maximum)
	for k, stuck := range [2]bool{false, true} {
		picked, part := those(stuck), p.FullAndExact()
		part.View, part.Exit, part.Feasible = p.Select(picked[costs.RowSide], picked[costs.ColSide]), number.Inf[W](), true
		part.WantsDuals = p.WantsDuals || p.HasExit()
		for side := 0; side < 2 && !p.OneToOne(); side++ {
			part.Limits[side] = pickLimits(limits[side], picked[side])
		}
		if stuck {
			part, picked = part.Flip(), [2][]int32{picked[costs.ColSide], picked[costs.RowSide]}
		}
		parts.Problems[k], parts.Placement[k] = part, answer.Part{Picked: picked, Flipped: stuck}
	}
	return parts
}

// force sets aside the pairs between the parts, and returns the limits that they leave.
func (parts *Parts[W]) force(p *costs.Problem[W], maximum *answer.Answer[W]) (left [2]costs.Limits) {
	if p.OneToOne() {
		return left
	}
	for side, limits := range p.Limits {
		left[side] = costs.Limits{Min: slices.Clone(limits.Min), Max: slices.Clone(limits.Max)}
	}
	for _, pair := range maximum.Pairs {
		if maximum.ShortBy > 0 && maximum.Marked[costs.RowSide][pair.Row] && !maximum.Marked[costs.ColSide][pair.Col] {
			pair.Cost = p.Cost(int(pair.Row), int(pair.Col))
			parts.forced = append(parts.forced, pair)
			for side, k := range [2]int32{pair.Row, pair.Col} {
				left[side].Min[k], left[side].Max[k] = max(0, left[side].Min[k]-1), left[side].Max[k]-1
			}
		}
	}
	return left
}

func pickLimits(limits costs.Limits, picked []int32) costs.Limits {
	if picked == nil {
		return limits
	}
	some := costs.Limits{Min: make([]int32, len(picked)), Max: make([]int32, len(picked))}
	for k, at := range picked {
		some.Min[k], some.Max[k] = limits.Min[at], limits.Max[at]
	}
	return some
}

// Join completes an answer that has absorbed both parts'. Moving an amount from one part's rows to its
// columns changes nothing within it, and enough of it puts right every pair between the parts. With an
// exit that amount is the exit's cost, and Join reports whether that is enough.
func (parts *Parts[W]) Join(p *costs.Problem[W], out *answer.Answer[W]) bool {
	if out.Pairs = append(out.Pairs, parts.forced...); !parts.Problems[0].WantsDuals {
		return true
	}
	roomy, crowded, amount := parts.Placement[0].Picked, parts.Placement[1].Picked, parts.gap(p, out)
	if !p.HasExit() {
		shift(out.Duals[costs.RowSide], roomy[costs.RowSide], -amount, p.Whole)
		shift(out.Duals[costs.ColSide], roomy[costs.ColSide], amount, p.Whole)
		return true
	}
	shift(out.Duals[costs.RowSide], crowded[costs.ColSide], p.Exit, p.Whole)
	shift(out.Duals[costs.ColSide], crowded[costs.RowSide], -p.Exit, p.Whole)
	return amount <= p.Exit
}

// gap is the amount that is enough.
func (parts *Parts[W]) gap(p *costs.Problem[W], out *answer.Answer[W]) (amount W) {
	for k, lie := range parts.Placement {
		var most W
		rows, _ := parts.Problems[k].Shape()
		for row := range rows {
			most = max(most, out.Duals[lie.Side(costs.RowSide)][costs.Pick(lie.Picked[costs.RowSide], row)])
		}
		amount += most
	}
	if p.Range.Least < 0 {
		// The range is rounded for large integers.
		least := W(p.Range.Least)
		if amount -= least; !number.IsFloat[W]() {
			amount -= least/(1<<50) - 1
		}
	}
	for _, pair := range parts.forced {
		amount = max(amount, pair.Cost-out.Duals[costs.RowSide][pair.Row]-out.Duals[costs.ColSide][pair.Col])
	}
	if !p.Whole {
		amount *= 2 // a dual that cancelled to near 0 would keep rounding from its old size
	}
	return amount
}
