// Package scaling chooses the ε of each phase of an auction, with or without limits.
//
// ε is measured in widths (see lists.Gauge), so it follows the gaps that bidders see and not the
// costs' range. An auction only supplies prices, so nothing here can make an answer wrong.
package scaling

import (
	"fmt"
	"math"
	"os"

	"github.com/kmd-solver/kmd/assign/internal/engine/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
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
	// wholeEpsilon is the last ε for integers, past which their matching seldom changes.
	wholeEpsilon = 0.125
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
	warEffort, earlyEffort, probeEffort = 6, 0.7, 0.15
	// A phase in which under 1/lastShare of the bidders are left gets lastGrace times as much.
	lastShare, lastGrace = 16, 4
)

// Spent reports whether a phase has used up what it was given, with waiting of all still to bid.
func Spent(used, given float64, waiting, all int) bool {
	return used > given*float64(all) && (waiting*lastShare > all || used > lastGrace*given*float64(all))
}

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
	// Finest is where a run stops at the latest. Floor and Coarsest are what the number type can take.
	Finest, Floor, Coarsest float64

	epsilon, width, last float64
}

// Start begins a schedule. wide says that the prices are a guess, or the rows sparse.
func Start(gauge lists.Gauge, seen kernel.Range, rows int, wide, rough bool) Schedule {
	width := gauge.Width
	if width == 0 {
		width = (seen.MostFinite - seen.Least) / 16
	}
	if !(width > 0) {
		width = 1
	}
	s := Schedule{Coarsest: math.Inf(1), epsilon: width, width: width, last: lastEpsilon * min(1, math.Sqrt(fineRows/float64(rows)))}
	if gauge.Whole {
		s.Finest, s.epsilon = machine.T("finest", wholeEpsilon), max(1, width)
	}
	if !wide {
		s.epsilon *= firstEpsilon
	}
	if rough {
		s.last = roughEpsilon
	}
	return s
}

// Closer makes the next Run go further.
func (s *Schedule) Closer() { s.last, s.Finest = s.last/closer, max(s.Floor, s.Finest/fall) }

// Run takes phases down to the last ε, and reports whether the final one settled.
func (s *Schedule) Run(m Market, team *shard.Team) bool {
	team.Enter(shard.Auction)
	first, wars, shrinks, goal := s.epsilon, 0, 0, 0.0
	for range maxPhases {
		s.epsilon = min(max(s.epsilon, s.Finest, s.Floor), s.Coarsest)
		effort := float64(warEffort)
		if goal == 0 && s.width > 0 {
			if effort = machine.T("early", earlyEffort); wars == 0 && s.epsilon < s.width {
				effort = probeEffort
			}
		}
		ok := m.Phase(s.epsilon, effort)
		if machine.T("log", 0) > 0 {
			fmt.Fprintln(os.Stderr, "eps", s.epsilon, ok, m.(interface{ Log() string }).Log())
		}
		if !ok {
			if wars++; wars > maxWars || m.Hopeless() {
				return false
			}
			s.epsilon *= warRise * float64(max(1, wars-1))
			continue
		}
		was, used := goal, s.epsilon
		goal, s.epsilon, s.width = max(s.Finest, s.Floor, s.last*m.Gauge().Width), used/fall, 0
		// Where many pairs tie at the optimum, the width falls with ε for ever.
		if shrinks++; 2*goal > was {
			shrinks = 0
		}
		if shrinks >= int(machine.T("shrinks", maxShrinks)) || used <= max(was, s.Finest, s.Floor) || used*fall <= goal || goal == 0 {
			return true
		}
		team.Report(max(0, math.Log(first/used)/math.Log(max(first, used)*fall/goal)))
	}
	return false
}
