package auction

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// OneToOne is the auction for one-to-one problems.
type OneToOne[W number.Number] struct {
	// Engine runs the searches that finish the auction. Between auctions it may solve problems of its own,
	// which saves the memory of a second set of shortlists.
	shortestpath.Engine[W]
}

// Solve starts from the first prices, or from zero prices if those are nil.
func (a *OneToOne[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, first []W, crowded float64, out *answer.Answer[W],
) answer.Outcome {
	return a.Auction(p, m, first, crowded, out)
}
