// Package report is the last step of a solve. It puts an answer in the caller's terms: the matrix's own rows and
// columns, sorted pairs, and costs and duals with the caller's sign and scale.
//
// Even a solve that takes under a microsecond ends here, so the common path allocates nothing once a Report has
// its memory.
package report

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// builder holds the arguments of one Build.
type builder[W number.Number] struct {
	report *Report
	terms  *Terms[W]
	answer *answer.Answer[W]
}

// Build fills in a report from an answer, which it may change. If the problem is not feasible, the report has the
// answer's conflict and no pairs.
func Build[W number.Number](r *Report, a *answer.Answer[W], feasible bool, t *Terms[W]) error {
	b := builder[W]{report: r, terms: t, answer: a}
	r.clearOptionalMembers()

	if !feasible {
		a.Pairs = a.Pairs[:0]
		r.Conflict = b.conflict(&a.Conflict)
		b.listPairs(a.Pairs)
		return b.setTotals(a.Pairs)
	}

	if !number.IsFloat[W]() {
		r.Exact = new(Exact)
	}
	pairs := b.sortPairs()
	b.listPairs(pairs)
	if err := b.setTotals(pairs); err != nil {
		return err
	}

	if t.Bottleneck && len(a.Pairs) > 0 {
		b.setBottleneck()
	}
	if len(a.Alternatives) > 0 {
		if err := b.setAlternatives(); err != nil {
			return err
		}
	}
	if t.Approximate {
		b.setBound()
	}
	if t.Duals {
		return b.setProof()
	}
	return nil
}

// clearOptionalMembers removes what an earlier Build may have set, and this one may not.
func (r *Report) clearOptionalMembers() {
	r.Bound = 0
	r.Amounts = nil
	r.Duals = [2][]float64{}
	r.Cover = nil
	r.Conflict = nil
	r.Exact = nil
	r.Worst = nil
	r.NoBetter = nil
	r.Alternatives = nil
}

// convertSide converts one of the matrix's sides to the answer's, or one of the answer's to the matrix's.
func (b *builder[W]) convertSide(side int) int {
	return answer.Part{Flipped: b.terms.Flipped}.Side(side)
}

// withoutNegativeZero turns -0, which a change of sign makes of 0, into 0. Adding 0 does that, and nothing else.
func withoutNegativeZero(x float64) float64 {
	return x + 0
}
