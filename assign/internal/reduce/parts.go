package reduce

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Parts splits a partial problem, which asks for the cheapest of the largest matchings, into two ordinary ones. It
// is the decomposition of Dulmage and Mendelsohn (Coverings of bipartite graphs, 1958).
//
// A maximum matching's conflict marks the rows that are left short, and all that alternating paths reach from them.
// Every maximum matching then has the same outline:
//
//   - in the roomy part, it fills the unmarked rows from the unmarked columns;
//   - in the crowded part, it fills the marked columns from the marked rows;
//   - with limits, it also uses every allowed pair of a marked row with an unmarked column.
//
// So the cheapest one is made of the optimum of each part.
type Parts[W number.Number] struct {
	// Problems has the roomy part, and the crowded part flipped, as an engine fills the rows.
	Problems [2]costs.Problem[W]
	// Placement says where each part's rows and columns lie in the whole.
	Placement [2]answer.Part
	// between holds the pairs that lie between the parts.
	between []answer.Pair[W]
}

// crowded is the index of the crowded part.
const crowded = 1

// Split makes the parts, from the pairs and the conflict of any maximum matching that leaves some row short.
func Split[W number.Number](p *costs.Problem[W], maximum *answer.Answer[W]) (parts Parts[W]) {
	rows, cols := p.Shape()
	limits := parts.setAsidePairsBetween(p, maximum)
	for k := range parts.Problems {
		isCrowded := k == crowded
		pickedRows := answer.ListMarked[int32](&maximum.Conflict, costs.RowSide, rows, isCrowded)
		pickedCols := answer.ListMarked[int32](&maximum.Conflict, costs.ColSide, cols, isCrowded)

		part := p.FullAndExact()
		part.View = p.Select(pickedRows, pickedCols)
		part.Start = p.Start.Select(pickedRows, pickedCols)
		part.KnownFeasible = true
		if !p.OneToOne() {
			part.Limits[costs.RowSide] = pickLimits(limits[costs.RowSide], pickedRows)
			part.Limits[costs.ColSide] = pickLimits(limits[costs.ColSide], pickedCols)
		}
		placement := answer.Part{Picked: [2][]int32{pickedRows, pickedCols}}
		if isCrowded {
			part = part.Flip()
			placement = answer.Part{Picked: [2][]int32{pickedCols, pickedRows}, Flipped: true}
		}
		parts.Problems[k] = part
		parts.Placement[k] = placement
	}
	return parts
}

// setAsidePairsBetween keeps the pairs that lie between the parts, and returns the limits that they leave.
func (parts *Parts[W]) setAsidePairsBetween(p *costs.Problem[W], maximum *answer.Answer[W]) (left [2]costs.Limits) {
	if p.OneToOne() {
		return left
	}
	for side, limits := range p.Limits {
		left[side] = costs.Limits{Min: slices.Clone(limits.Min), Max: slices.Clone(limits.Max)}
	}
	for _, pair := range maximum.Pairs {
		if !maximum.Marked[costs.RowSide][pair.Row] || maximum.Marked[costs.ColSide][pair.Col] {
			continue
		}
		pair.Cost = p.Cost(int(pair.Row), int(pair.Col))
		parts.between = append(parts.between, pair)
		for side, k := range [2]int32{pair.Row, pair.Col} {
			left[side].Min[k] = max(0, left[side].Min[k]-1)
			left[side].Max[k]--
		}
	}
	return left
}

// pickLimits returns the limits of the picked rows or columns, or of all if picked is nil.
func pickLimits(limits costs.Limits, picked []int32) costs.Limits {
	if picked == nil {
		return limits
	}
	some := costs.Limits{Min: make([]int32, len(picked)), Max: make([]int32, len(picked))}
	for k, at := range picked {
		some.Min[k] = limits.Min[at]
		some.Max[k] = limits.Max[at]
	}
	return some
}

// Join completes an answer that has absorbed those of both parts.
//
// Each part's duals hold within it, but perhaps not for the pairs between the parts. Moving an amount from the roomy
// part's rows to its columns changes no reduced cost within it, and enough of it puts all those pairs right.
func (parts *Parts[W]) Join(p *costs.Problem[W], out *answer.Answer[W]) {
	out.Pairs = append(out.Pairs, parts.between...)
	if p.WantsDuals {
		moveToRows(out, &out.Conflict, 0, -parts.separation(p, out), p.Whole)
	}
}

// separation is an amount that is enough for Join.
func (parts *Parts[W]) separation(p *costs.Problem[W], out *answer.Answer[W]) (amount W) {
	// A roomy row's pair with a crowded column is unused, so it must cost at least their two duals.
	for _, placement := range parts.Placement {
		duals := out.Duals[placement.Side(costs.RowSide)]
		var greatest W
		for _, at := range placement.Picked[costs.RowSide] {
			greatest = max(greatest, duals[at])
		}
		amount += greatest
	}
	if p.Range.Least < 0 {
		least := W(p.Range.Least)
		amount -= least
		if !number.IsFloat[W]() {
			// The range is held in float64, which may have rounded a large integer by this much.
			amount += 1 - least/(1<<50)
		}
	}

	// A pair between the parts is used, so it must cost at most its two duals.
	for _, pair := range parts.between {
		amount = max(amount, pair.Cost-out.Duals[costs.RowSide][pair.Row]-out.Duals[costs.ColSide][pair.Col])
	}
	if !p.Whole {
		// A dual that the move brought near to 0 would keep the rounding of its old size.
		amount *= 2
	}
	return amount
}
