// Package scaling chooses the ε of each phase of an auction, with or without limits.
//
// ε is measured in widths (see lists.Gauge), so it follows the gaps that bidders see and not the
// costs' range. An auction only supplies prices, so nothing here can make an answer wrong.
package scaling

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/engine/lists"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// firstEpsilon trades phases against price wars; the geometric family sets it. Sparse rows and
	// guessed prices start from a whole width.
	firstEpsilon = 0.06
	// lastEpsilon trades phases against the length of the proof.
	lastEpsilon = 0.002
	// Past fineRows the proof grows faster than the phases, so the last ε falls as 1/√rows.
	fineRows = 1e4
	// roughEpsilon is where an approximate solve stops.
	roughEpsilon = 1.0 / 8
	// fall is the ratio between phases, warRise the rise after a price war, and closer what the
	// last ε is divided by after a proof has failed.
	fall, warRise, closer = 5, 8, 16
	// maxWars and maxPhases end an auction that cannot settle, as on infeasible input.
	maxWars, maxPhases = 8, 60
	// maxShrinks ends one whose widths have fallen with ε for that many phases.
	maxShrinks = 4
	// MaxStep caps a bid, in units of ε, so that a filler never becomes a price.
	MaxStep = 64
	// A phase that takes more bids a pair than WarBids, or more effort a row than warEffort, is a
	// price war. So that too small an ε is soon given up, the first phase gets probeEffort, and the
	// others earlyEffort until one has settled. The clustered and cities families set them.
	WarBids                             = 100
	warEffort, earlyEffort, probeEffort = 24, 3, 0.15
)

// Market is an auction.
type Market interface {
	// Phase places every row to within epsilon, unless that takes more effort a row than is given.
	Phase(epsilon, effort float64) (settled bool)
	// Hopeless reports whether more phases are of no use.
	Hopeless() bool
	Gauge() lists.Gauge
}

// Schedule is the course of ε.
type Schedule struct {
	// Finest and Coarsest bound ε.
	Finest, Coarsest float64

	epsilon, width, last float64
}

// Start begins a schedule. wide says that the prices are a guess, or the rows sparse.
func Start(width float64, seen kernel.Range, rows int, wide, rough bool) Schedule {
	if width == 0 {
		width = (seen.MostFinite - seen.Least) / 16
	}
	if !(width > 0) {
		width = 1
	}
	s := Schedule{Coarsest: math.Inf(1), epsilon: width, width: width, last: lastEpsilon * min(1, math.Sqrt(fineRows/float64(rows)))}
	if !wide {
		s.epsilon *= firstEpsilon
	}
	if rough {
		s.last = roughEpsilon
	}
	return s
}

// Closer makes the next Run go further.
func (s *Schedule) Closer() { s.last /= closer }

// Run takes phases down to the last ε, and reports whether the final one settled.
func (s *Schedule) Run(m Market, team *shard.Team) bool {
	team.Enter(shard.Auction)
	first, wars, shrinks, goal := s.epsilon, 0, 0, 0.0
	for range maxPhases {
		s.epsilon = min(max(s.epsilon, s.Finest), s.Coarsest)
		effort := float64(warEffort)
		if goal == 0 && s.width > 0 {
			if effort = earlyEffort; wars == 0 && s.epsilon < s.width {
				effort = probeEffort
			}
		}
		if !m.Phase(s.epsilon, effort) {
			if wars++; wars > maxWars || m.Hopeless() {
				return false
			}
			s.epsilon *= warRise
			continue
		}
		was, used := goal, s.epsilon
		goal, s.epsilon, s.width = max(s.Finest, s.last*m.Gauge().Width), used/fall, 0
		// Where many pairs tie at the optimum, the width falls with ε for ever.
		if shrinks++; 2*goal > was {
			shrinks = 0
		}
		if shrinks >= maxShrinks || used <= was || used*fall <= goal || goal == 0 {
			return true
		}
		team.Report(max(0, math.Log(first/used)/math.Log(max(first, used)*fall/goal)))
	}
	return false
}
