// Package scaling chooses the ε of each phase of an auction, with or without limits.
//
// Problem: a large ε places the bidders quickly, but leaves the prices rough. A small one, from rough prices,
// starts a price war, in which rows outbid each other by tiny steps. So ε falls from phase to phase, and each
// phase starts from the prices of the one before.
//
// Source: the ε-scaling of Bertsekas, "The auction algorithm: a distributed relaxation method for the assignment
// problem" (1988).
//
// Departures: ε is measured in widths. A width is the usual gap between a row's best value and that of the middle
// of its shortlist (see lists.Gauge), so ε follows the gaps that bidders see, and not the costs' range. It starts
// low, and rises after a phase that passes its budget. It stops before the matching is sure to be optimal: an
// auction only supplies prices for an exact method, which is here called the proof. So nothing in this package
// can make an exact answer wrong.
//
// Cost: one Run has at most firstPhases phases that settle, and maxWars + 1 that do not.
package scaling

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Where ε starts and stops. These are in widths, unless they say otherwise.
const (
	// firstEpsilon trades phases against price wars. The geometric benchmarks set it.
	firstEpsilon = 0.06
	// closeEpsilon is the first for the prices of a similar problem. The sequences benchmark sets it.
	closeEpsilon = 0.01
	// lastEpsilon trades phases against the length of the proof.
	lastEpsilon = 0.002
	// Past fineRows rows the proof grows faster than the phases, so the last ε falls as 1/√rows.
	fineRows = 1e4
	// Past finerRows rows the proof's reads miss the cache, so the last ε falls as 1/rows.
	finerRows = 3e4
	// approximateEpsilon is the last ε of an approximate solve.
	approximateEpsilon = 1.0 / 8
	// wholeEpsilon is the last ε for whole costs, in units of cost. Past it their matching seldom changes.
	wholeEpsilon = 0.125
	// coarseEpsilon is the ε above which a phase is Coarse.
	coarseEpsilon = 2
	// widthsInRange gives a width to shortlists that show none: the costs' range is taken to be so many widths.
	widthsInRange = 16
)

// How ε moves.
const (
	// fall divides ε after a phase that settles. It trades the number of phases against the bids in each.
	fall = 5
	// warRise multiplies ε after a price war.
	warRise = 8
	// From the longWars-th price war on, ε rises longWarRise times faster still. A war that lasts so long has to
	// move a price by as much as a filler, which is a huge cost that stands for a forbidden pair.
	longWars    = 4
	longWarRise = 4
	// maxWars ends an auction that cannot settle, as on an infeasible problem.
	maxWars = 16
	// tightening divides the last ε after a proof has failed.
	tightening = 16
	// A proof is tried after at most firstPhases phases that settle, and again after every laterPhases. They are
	// counted because, where many pairs tie at the optimum, the width falls with ε for ever.
	firstPhases = 9
	laterPhases = 3
)

// Auction is what a Schedule runs.
type Auction interface {
	// Phase runs one phase, and reports whether it settled: that is, placed the bidders within its budget.
	Phase(Phase) (settled bool)
	// Hopeless reports whether more phases are of no use.
	Hopeless() bool
	// OutOfBudget reports whether the auction has done all the work that it may.
	OutOfBudget() bool
	// Gauge samples the shortlists at the present prices.
	Gauge() lists.Gauge
}

// Problem is what a schedule needs to know of the problem.
type Problem struct {
	// Gauge is a sample of the shortlists at the first prices.
	Gauge lists.Gauge
	// Range is that of the costs.
	Range kernel.Range
	// Exit is the cost of leaving a pair unmade, or +Inf.
	Exit float64
	Rows int
	// StartHigh starts ε at a whole width, and not at firstEpsilon. That suits sparse rows, and prices that were
	// guessed for a matrix. Those of points are good enough to start low.
	StartHigh bool
	// StartLow overrides that, and starts it at closeEpsilon.
	StartLow bool
	// Approximate says that no proof follows, so that the auction may stop early.
	Approximate bool
}

// Schedule is the course of ε through one solve.
type Schedule struct {
	// MinEpsilon and MaxEpsilon are what the auction's number type can take. The caller may set them after Start.
	MinEpsilon float64
	MaxEpsilon float64

	// epsilon is that of the next phase.
	epsilon float64
	// lastInWidths is the ε that a Run aims for, in widths at the prices of the time.
	lastInWidths float64
	// finest is the ε at which a Run stops at the latest. It is 0 unless the costs are whole.
	finest float64
	// firstWidth is the width at the first prices.
	firstWidth float64
	// spread is the range of the costs and the exit, past which a greater ε gains nothing.
	spread float64
	// hasSettled says that some phase has settled.
	hasSettled bool
}

// Start begins a schedule.
func Start(p Problem) Schedule {
	width := firstWidth(p)
	rows := float64(p.Rows)
	s := Schedule{
		MaxEpsilon:   math.Inf(1),
		epsilon:      width,
		lastInWidths: lastEpsilon * min(1, math.Sqrt(fineRows/rows), finerRows/rows),
		firstWidth:   width,
		spread:       p.Range.MostFinite - p.Range.Least,
	}

	if !math.IsInf(p.Exit, 1) {
		s.spread = max(s.spread, p.Exit-p.Range.Least)
	}
	if p.Gauge.Whole {
		s.finest = wholeEpsilon
		s.epsilon = max(1, width)
	}
	switch {
	case p.StartLow:
		s.epsilon *= closeEpsilon
	case !p.StartHigh:
		s.epsilon *= firstEpsilon
	}
	if p.Approximate {
		s.lastInWidths = approximateEpsilon
	}
	return s
}

// firstWidth is the gauge's width, or a positive stand-in if the sampled values all tie.
func firstWidth(p Problem) float64 {
	width := p.Gauge.Width
	if width == 0 {
		width = (p.Range.MostFinite - p.Range.Least) / widthsInRange
	}
	if width > 0 {
		return width
	}
	return 1
}

// Tighten makes the next Run go on to a smaller ε.
func (s *Schedule) Tighten() {
	s.lastInWidths /= tightening
	s.finest = max(s.MinEpsilon, s.finest/fall)
}

// Run runs phases down to the last ε, and reports whether it got there, with the final one settled, within the
// auction's budget.
func (s *Schedule) Run(auction Auction, team *shard.Team) bool {
	team.Enter(shard.Auction)
	phasesLeft := firstPhases
	if s.hasSettled {
		phasesLeft = laterPhases
	}
	first := s.epsilon
	floor := max(s.finest, s.MinEpsilon)
	// goal is the last ε. It is measured again after each phase, as the width changes with the prices.
	goal := 0.0

	wars := 0
	for wars <= maxWars {
		s.epsilon = min(max(s.epsilon, floor), s.MaxEpsilon)
		settled := auction.Phase(s.nextPhase(wars))
		if !settled {
			if auction.Hopeless() || auction.OutOfBudget() {
				return false
			}
			wars++
			s.riseAfterWar(wars)
			continue
		}

		used := s.epsilon
		s.epsilon = used / fall
		s.hasSettled = true
		phasesLeft--

		metOldGoal := used <= max(goal, floor)
		goal = max(floor, s.lastInWidths*auction.Gauge().Width)
		wellPastNewGoal := used*fall <= goal
		allTied := goal == 0
		if phasesLeft == 0 || metOldGoal || wellPastNewGoal || allTied {
			return true
		}
		if auction.OutOfBudget() {
			return false
		}
		team.Report(progress(first, used, goal))
	}
	return false
}

// riseAfterWar raises ε after the wars-th price war, but not past the spread.
func (s *Schedule) riseAfterWar(wars int) {
	risen := s.epsilon * warRise
	if wars >= longWars {
		risen *= longWarRise
	}
	s.epsilon = min(risen, max(s.epsilon, s.spread))
}

// progress is how far ε has come from first to one fall past goal, on a logarithmic scale from 0 to 1.
func progress(first, used, goal float64) float64 {
	done := math.Log(first / used)
	whole := math.Log(max(first, used) * fall / goal)
	return max(0, done/whole)
}
