package scaling

// MaxStep caps what a bid takes off a price beyond ε, in multiples of ε. Without it, a row whose second best is a
// filler (a huge cost that stands for a forbidden pair) would make that filler a price.
const MaxStep = 64

// A phase's budget for each bidder. A phase that passes it is taken for a price war, so these trade the work lost
// in a war against giving up a phase that would have settled. The clustered and cities benchmarks set them.
const (
	// fullBids and fullEffort apply once a phase has settled, or ε can rise no further.
	fullBids   = 100
	fullEffort = 10
	// earlyBids and earlyEffort apply until then, so that too small an ε is soon given up.
	earlyBids   = 40
	earlyEffort = 0.7
	// probeEffort is the effort of a first phase whose ε is under a width.
	probeEffort = 0.15
)

// A phase in which at most one bidder in nearlyDone is still free gets graceFactor times its effort.
const (
	nearlyDone  = 16
	graceFactor = 4
)

// Phase tells an auction to place every bidder to within Epsilon of its best value, within a budget.
type Phase struct {
	Epsilon float64
	// Coarse says that ε is so large that a column left free would keep a price that is far wrong.
	Coarse bool
	// Bids is the budget of bids for each bidder.
	Bids int
	// Effort is the budget for reading rows again, for each bidder. Its unit is the time to make one shortlist.
	Effort float64
}

// Spent reports whether the phase has passed its budget of effort, when waiting of its bidders are still free.
func (p Phase) Spent(effort float64, waiting, bidders int) bool {
	budget := p.Effort * float64(bidders)
	farFromDone := waiting*nearlyDone > bidders
	return effort > budget && (farFromDone || effort > graceFactor*budget)
}

// nextPhase gives the present ε its budget, after that many price wars.
func (s *Schedule) nextPhase(wars int) Phase {
	phase := Phase{
		Epsilon: s.epsilon,
		Coarse:  s.epsilon > coarseEpsilon*s.firstWidth,
	}

	switch {
	case s.hasSettled || s.epsilon >= s.spread:
		phase.Bids = fullBids
		phase.Effort = fullEffort
	case wars == 0 && s.epsilon < s.firstWidth:
		phase.Bids = earlyBids
		phase.Effort = probeEffort
	default:
		phase.Bids = earlyBids
		phase.Effort = earlyEffort * float64(1+wars)
	}
	return phase
}
