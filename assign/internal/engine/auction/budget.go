package auction

import (
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Budget is the work after which an auction hands on its prices and its pairs.
type Budget struct {
	// RowsRead leaves out the first pass. Either it or Bids alone would use it up, and so would half of each.
	RowsRead int
	Bids     int
	// Attempts is how often it may try to finish exactly. Each follows a smaller ε, and may take longer.
	Attempts int
}

// Start is what an auction starts from.
type Start[W number.Number] struct {
	// Prices has one for each column, or is nil for prices of 0.
	Prices []W
	// AreClose says that they are the best prices of a problem much like this one, so that ε may start low.
	AreClose bool
	// Uncrowded is the least share of the bidders that must be able to have their first choice at prices of 0. With
	// fewer, or if the first phase is a price war, the auction declines, so that the caller may guess better prices
	// first.
	Uncrowded float64
}

// isOnTrial reports whether the caller could do better than these prices.
func (s *Start[W]) isOnTrial() bool { return s.Prices == nil && s.Uncrowded > 0 }

// meter holds an auction to its budget.
type meter struct {
	budget  Budget
	machine *machine.Machine
	// before is the work that had been done when the auction began.
	before machine.Work
	// onTrial says that the auction started from zero prices, which the caller can improve on, and that no phase has
	// settled yet. A price war then uses up the budget.
	onTrial bool
}

func newMeter(budget Budget, m *machine.Machine) meter {
	return meter{budget: budget, machine: m, before: m.Work}
}

// spent is the share of the budget that has been used.
func (m *meter) spent() float64 {
	rowsRead := m.machine.Work.RowsRead - m.before.RowsRead
	bids := m.machine.Work.Bids - m.before.Bids
	return float64(rowsRead)/float64(m.budget.RowsRead) + float64(bids)/float64(m.budget.Bids)
}

// isUsedUp reports whether no more phases should begin.
func (m *meter) isUsedUp() bool { return m.onTrial || m.spent() > 1 }

// overrun is the share of the budget up to which a phase that has begun may go on, since only its end has every pair.
const overrun = 1.5

// isOverrun reports whether a phase should be broken off.
func (m *meter) isOverrun() bool { return m.spent() > overrun }
