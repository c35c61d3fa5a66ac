// Package scaling chooses the ε of each phase of an auction, with or without limits.
//
// ε is measured in widths (see lists.Gauge), so it follows the gaps that bidders see and not the
// costs' range. An auction only supplies prices, so nothing here can make an answer wrong.
package scaling

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// firstEpsilon trades phases against price wars; the geometric family sets it. Sparse rows and
	// guessed prices start from a whole width.
	firstEpsilon = 0.06
	// lastEpsilon trades phases against the length of the proof.
	lastEpsilon = 0.002
	// Past fineRows the proof grows faster than the phases, so the last ε falls as 1/√rows, and
	// past finerRows, where its reads miss the cache, as 1/rows.
	fineRows, finerRows = 1e4, 3e4
	// wholeEpsilon is the last ε for integers, past which their matching seldom changes.
	wholeEpsilon = 0.125
	// roughEpsilon is where an approximate solve stops.
	roughEpsilon = 1.0 / 8
	// fall is the ratio between phases, warRise the rise after a price war, and closer what the
	// last ε is divided by after a proof has failed.
	fall, warRise, closer = 5, 8, 16
	// maxWars ends an auction that cannot settle, as on infeasible input.
	maxWars = 16
	// A proof is tried after at most firstPhases, and again after every laterPhases.
	firstPhases, laterPhases = 9, 3
	// MaxStep caps a bid, in units of ε, so that a filler never becomes a price.
	MaxStep = 64
	// A phase that takes more bids or effort a bidder than these is a price war. So that too small an
	// ε is soon given up, the first phase gets probeEffort, and until one has settled they get the
	// early amounts. The clustered and cities families set them.
	warBids, earlyBids                  = 100, 40
	warEffort, earlyEffort, probeEffort = 10, 0.7, 0.15
	// A phase in which under 1/lastShare of the bidders are left gets lastGrace times the effort.
	lastShare, lastGrace = 16, 4
	// An ε of over coarseWidths is coarse.
	coarseWidths = 2
)

// Phase is to place every bidder to within Epsilon, in at most Bids and Effort each.
type Phase struct {
	Epsilon float64
	Bids    int
	// Coarse says that a column left free would keep a price that is far wrong.
	Coarse bool
	Effort float64
}

// Spent reports whether the phase has used up its effort (see lists.Lists), with waiting of all still to bid.
func (p Phase) Spent(used float64, waiting, all int) bool {
	given := p.Effort * float64(all)
	return used > given && (waiting*lastShare > all || used > lastGrace*given)
}

// Auction is an auction.
type Auction interface {
	Phase(Phase) (settled bool)
	// Hopeless reports whether more phases are of no use.
	Hopeless() bool
	Gauge() lists.Gauge
}

// Schedule is the course of ε.
type Schedule struct {
	// Finest is where a run stops at the latest. MinEpsilon and MaxEpsilon are what the number type can take.
	Finest, MinEpsilon, MaxEpsilon float64

	epsilon, width, last float64
	// spread is the costs' range, past which a greater ε gains nothing.
	spread  float64
	settled bool
}

// Start begins a schedule. wide says that the prices are a guess, or the rows sparse.
func Start(gauge lists.Gauge, seen kernel.Range, exit float64, rows int, wide, rough bool) Schedule {
	width := gauge.Width
	if width == 0 {
		width = (seen.MostFinite - seen.Least) / 16
	}
	if !(width > 0) {
		width = 1
	}
	s := Schedule{MaxEpsilon: math.Inf(1), epsilon: width, width: width, spread: seen.MostFinite - seen.Least, last: lastEpsilon * min(1, math.Sqrt(fineRows/float64(rows)), finerRows/float64(rows))}
	if !math.IsInf(exit, 1) {
		s.spread = max(s.spread, exit-seen.Least)
	}
	if gauge.Whole {
		s.Finest, s.epsilon = wholeEpsilon, max(1, width)
	}
	if !wide {
		s.epsilon *= firstEpsilon
	}
	if rough {
		s.last = roughEpsilon
	}
	return s
}

// Tighten makes the next Run go further.
func (s *Schedule) Tighten() { s.last, s.Finest = s.last/closer, max(s.MinEpsilon, s.Finest/fall) }

// Run takes phases down to the last ε, and reports whether the final one settled.
func (s *Schedule) Run(m Auction, team *shard.Team) bool {
	team.Enter(shard.Auction)
	first, wars, goal, left := s.epsilon, 0, 0.0, laterPhases
	if !s.settled {
		left = firstPhases
	}
	for wars <= maxWars {
		s.epsilon = min(max(s.epsilon, s.Finest, s.MinEpsilon), s.MaxEpsilon)
		if !m.Phase(s.allowance(wars)) {
			if wars++; m.Hopeless() {
				break
			}
			// A war that outlasts a few rises has a filler to climb.
			s.epsilon = min(s.epsilon*warRise*float64(1+3*min(1, wars/4)), max(s.epsilon, s.spread))
			continue
		}
		was, used := goal, s.epsilon
		goal, s.epsilon, s.settled = max(s.Finest, s.MinEpsilon, s.last*m.Gauge().Width), used/fall, true
		// Where many pairs tie at the optimum the width falls with ε for ever, so the phases are counted.
		if left--; left == 0 || used <= max(was, s.Finest, s.MinEpsilon) || used*fall <= goal || goal == 0 {
			return true
		}
		team.Report(max(0, math.Log(first/used)/math.Log(max(first, used)*fall/goal)))
	}
	return false
}

func (s *Schedule) allowance(wars int) Phase {
	p := Phase{Epsilon: s.epsilon, Coarse: s.epsilon > coarseWidths*s.width, Bids: warBids, Effort: warEffort}
	switch {
	case s.settled || s.epsilon >= s.spread:
	case wars == 0 && s.epsilon < s.width:
		p.Bids, p.Effort = earlyBids, probeEffort
	default:
		p.Bids, p.Effort = earlyBids, earlyEffort*float64(1+wars)
	}
	return p
}
