// This file reports what may be asked beyond the best total: the bottleneck, and the next best matchings.

package report

import "github.com/kmd-solver/kmd/assign/internal/answer"

// setBottleneck sets the cost of the worst pair and, if a proof is wanted, the conflict among the better pairs.
func (b *builder[W]) setBottleneck() {
	r := b.report
	worst := answer.Worst(b.answer.Pairs) / b.terms.Sign
	r.Worst = new(withoutNegativeZero(float64(worst)))
	if r.Exact != nil {
		r.Exact.Worst = int64(worst)
	}

	if b.terms.Duals {
		r.NoBetter = b.conflict(&b.answer.NoBetter)
	}
}

// setAlternatives reports each of the next best matchings. All are built in one scratch report, from which each
// keeps only its pairs and totals.
func (b *builder[W]) setAlternatives() error {
	terms := *b.terms
	terms.Duals = false
	scratch := new(Report)
	alternative := new(answer.Answer[W])

	b.report.Alternatives = make([]Report, len(b.answer.Alternatives))
	for k, pairs := range b.answer.Alternatives {
		alternative.Pairs = pairs
		scratch.Pairs = nil // The previous alternative has kept this memory.
		if err := Build(scratch, alternative, true, &terms); err != nil {
			return err
		}
		b.report.Alternatives[k] = Report{
			Total:     scratch.Total,
			Objective: scratch.Objective,
			Pairs:     scratch.Pairs,
			Exact:     scratch.Exact,
		}
	}
	return nil
}
