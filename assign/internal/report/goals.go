package report

import "github.com/kmd-solver/kmd/assign/internal/answer"

func (b *builder[W]) bottleneck() {
	worst := answer.Worst(b.answer.Pairs) / b.terms.Sign
	if b.Worst = new(float64(worst) + 0); b.Exact != nil {
		b.Exact.Worst = int64(worst)
	}
	if b.terms.Duals {
		b.NoBetter = b.conflict(&b.answer.NoBetter)
	}
}

// others builds the alternatives. They share the memory that is only worked in.
func (b *builder[W]) others() error {
	if len(b.answer.Alternatives) == 0 {
		return nil
	}
	terms, work, one := *b.terms, new(Report), new(answer.Answer[W])
	terms.Duals, b.Alternatives = false, make([]Report, len(b.answer.Alternatives))
	for k, pairs := range b.answer.Alternatives {
		one.Pairs, work.Pairs = pairs, nil
		if err := Build(work, one, true, &terms); err != nil {
			return err
		}
		b.Alternatives[k] = Report{Total: work.Total, Objective: work.Objective, Pairs: work.Pairs, Exact: work.Exact}
	}
	return nil
}
