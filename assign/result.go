package assign

import (
	"github.com/kmd-solver/kmd/assign/internal/report"
)

// Status is the kind of answer that a Result holds.
type Status string

// The statuses. Approximate is given only when Options ask for it.
const (
	Optimal     Status = "optimal"
	Infeasible  Status = "infeasible"
	Approximate Status = "approximate"
)

// Result is the answer to a problem. An infeasible one has no pairs, and a Conflict.
type Result struct {
	Status Status
	// Total sums the pairs' costs, and Objective adds UnmatchedCost for each unused place.
	Total, Objective float64
	// Pairs holds {row, column}, sorted, and Costs the cost of each.
	Pairs [][2]int
	Costs []float64
	// Amounts has what each pair carries, if the problem has masses. They are above 0, and number under rows + cols.
	// Total is then the sum of amount × cost, and Objective adds UnmatchedCost for each unit of mass that is left.
	Amounts []float64
	// UnmatchedRows and UnmatchedCols are those in no pair.
	UnmatchedRows, UnmatchedCols []int
	// RowDuals and ColDuals are the proof that Options.Duals asks for. On every allowed pair they
	// sum to at most its cost (at least, when maximizing), and to its cost on the chosen ones.
	// In a many-to-many problem a chosen pair may also cost less than their sum.
	RowDuals, ColDuals []float64
	// Cover is the proof that no more pairs can be made, for Match and for Options.Partial.
	Cover *Cover
	// Bound is, for an approximate result, a total that the optimum cannot be better than.
	Bound float64
	// Conflict explains an infeasible result.
	Conflict *Conflict
	// Worst is, for Options.Bottleneck, the cost of the worst pair, if there is one. With Options.Duals
	// NoBetter shows that the better pairs alone have no matching of that size, and the duals hold
	// for the pairs that are no worse.
	Worst    *float64
	NoBetter *Conflict
	// Alternatives are, for Options.Best, the next best matchings in order; fewer if there are no more.
	Alternatives []Alternative
	// Exact is set when the costs are integers so large that the float64 fields may be rounded.
	Exact *Exact
	// Notes say where the problem was taken in a way that its owner may not expect.
	Notes []string
	Stats Stats
}

// Alternative is another matching, with members that are as a Result's.
type Alternative struct {
	Total, Objective float64
	Pairs            [][2]int
	Exact            *Exact
}

// Cover is a set of rows and columns that limits the number of pairs: to the sum of their
// maxima, plus the number of allowed pairs that touch none of them. With masses, every allowed pair touches one,
// and the sum of their masses limits what can be moved.
type Cover struct{ Rows, Cols []int }

// Conflict is a set of rows that need ShortBy more pairs than they can get: from Cols, up to
// their maxima, and from each of their other allowed pairs. ColsInNeed reverses the roles.
type Conflict struct {
	Rows, Cols []int
	ShortBy    int
	ColsInNeed bool
	// Minima says that the need is that of the minima alone, so that fewer pairs would not help.
	Minima bool
	// PairCount is "too many" if the need is that of a number of pairs, which is ShortBy more than can be
	// made: the rows that are not in need and the columns that are listed are a Cover. It is "too few" if
	// the minima need ShortBy more pairs than that: they are then a Cover with the minima as maxima.
	PairCount string
	// ShortMass takes the place of ShortBy if the problem has masses. The rows have that much more mass than Cols,
	// which are all the columns that they can reach.
	ShortMass float64
	// MovedMass says that it is Options.MovedMass which is ShortMass too much. The rows that are not in need and the
	// columns that are listed are then a Cover.
	MovedMass bool
}

// Exact repeats the numbers of a Result as integers.
type Exact struct {
	Total int64
	// Objective plus Fraction is the objective. Fraction comes from UnmatchedCost alone.
	Objective int64
	Fraction  float64
	// Bound is the bound of an approximate result.
	Bound                     int64
	Costs, RowDuals, ColDuals []int64
	Worst                     int64
}

// Stats say how a result was reached.
type Stats struct {
	// SolveSeconds covers validation, page faults, ordering and solving.
	SolveSeconds float64
	// Engine is the method that found the pairs. Plan lists all that led to them, in order.
	Engine, Plan string
	// RowsRead, Bids and Searches count the work: lines of a dense matrix that were read whole, an
	// auction's bids, and shortest-path searches. They are the same on every run and kernel.
	RowsRead, Bids, Searches int
	Kernel                   string
	// Threads and Shards are the numbers that were used.
	Threads, Shards int
	// OrderingSeconds is the time to find a band. ShardSeconds is the time in shards side by
	// side, and JoiningSeconds that on the rows between them.
	OrderingSeconds, ShardSeconds, JoiningSeconds float64
	// SerialShare is the share of SolveSeconds that ran on one thread.
	SerialShare float64
	// WaitSeconds is the time that a request to the daemon spent waiting for its turn.
	WaitSeconds float64
}

// fill takes all but the notes and the stats from a report, whose memory it then shares.
func (r *Result) fill(from *report.Report, approximate bool) {
	switch {
	case from.Conflict != nil:
		r.Status = Infeasible
	case approximate:
		r.Status = Approximate
	default:
		r.Status = Optimal
	}
	r.Total = from.Total
	r.Objective = from.Objective
	r.Bound = from.Bound
	r.Pairs = from.Pairs
	r.Costs = from.Costs
	r.Amounts = from.Amounts
	r.UnmatchedRows = from.Unmatched[rowSide]
	r.UnmatchedCols = from.Unmatched[colSide]
	r.RowDuals = from.Duals[rowSide]
	r.ColDuals = from.Duals[colSide]
	r.Cover = (*Cover)(from.Cover)
	r.Conflict = (*Conflict)(from.Conflict)
	r.Exact = (*Exact)(from.Exact)
	r.Worst = from.Worst
	r.NoBetter = (*Conflict)(from.NoBetter)

	r.Alternatives = nil
	for k := range from.Alternatives {
		other := &from.Alternatives[k]
		r.Alternatives = append(r.Alternatives, Alternative{
			Total: other.Total, Objective: other.Objective, Pairs: other.Pairs, Exact: (*Exact)(other.Exact),
		})
	}
}
