package reduce

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// MassesAsLimits turns masses into maxima, for a problem that has a SingleGrainSide. No pair can then carry more than a
// grain, so the two problems have the same solutions. Equal masses on a square matrix become a one-to-one problem.
func MassesAsLimits[W number.Number](p *costs.Problem[W]) (inner costs.Problem[W], singleSide int) {
	singleSide, _ = p.Masses.SingleGrainSide()
	inner = p.FullAndExact()
	inner.Masses = costs.Masses{}
	inner.KnownFeasible = !p.HasExit() && !p.HasPairCount

	isNotOne := func(mass int64) bool { return mass != 1 }
	rowMasses := p.Masses.Of[costs.RowSide]
	colMasses := p.Masses.Of[costs.ColSide]
	if !slices.ContainsFunc(rowMasses, isNotOne) && !slices.ContainsFunc(colMasses, isNotOne) {
		return inner, singleSide
	}
	for side, masses := range p.Masses.Of {
		limits := costs.Limits{Min: make([]int32, len(masses)), Max: make([]int32, len(masses))}
		for k, mass := range masses {
			limits.Max[k] = int32(mass)
		}
		inner.Limits[side] = limits
	}
	return inner, singleSide
}

// LimitsAsMasses is the inverse of MassesAsLimits.
func LimitsAsMasses[W number.Number](p *costs.Problem[W], singleSide int, inner, out *answer.Answer[W]) {
	Relabelled(p, answer.Part{}, answer.Solved, inner, out)
	out.Amounts = slab.Fill(out.Amounts, len(out.Pairs), 1)
	if p.WantsDuals {
		out.Tighten(singleSide)
	}
}
