package assign

import (
	"fmt"
	"strconv"
	"strings"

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
// maxima, plus the number of allowed pairs that touch none of them.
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
}

// Explain describes the conflict in a sentence. Either list of names may be nil.
func (c *Conflict) Explain(rowNames, colNames []string) string {
	needy, scarce := listSome("row", c.Rows, rowNames), listSome("column", c.Cols, colNames)
	offered := len(c.Cols)
	if c.ColsInNeed {
		needy, scarce, offered = scarce, needy, len(c.Rows)
	}
	cause := "too few pairs are allowed"
	if offered > 0 {
		cause = "there is too little room in " + scarce
	}
	switch c.PairCount {
	case "too many":
		if len(c.Rows)+len(c.Cols) == 0 {
			return fmt.Sprintf("`pair_count` is %d more than there are places for. Lower it, or raise `row_max` or `col_max`.", c.ShortBy)
		}
		return fmt.Sprintf("`pair_count` is %d more than can be made: for %s, %s. Lower it, or relax the limits.", c.ShortBy, needy, cause)
	case "too few":
		return fmt.Sprintf("`pair_count` is %d less than the minima need. Raise it, or lower `row_min` or `col_min`.", c.ShortBy)
	}
	advice := "Relax the limits, or use `partial` for as many pairs as can be made."
	if c.Minima {
		advice = map[bool]string{false: "Lower `row_min`, raise `col_max`", true: "Lower `col_min`, raise `row_max`"}[c.ColsInNeed] + ", or allow more pairs."
	}
	return fmt.Sprintf("%s cannot be served, short by %d: %s. %s", needy, c.ShortBy, cause, advice)
}

func listSome(noun string, numbers []int, names []string) string {
	const most = 6
	var shown []string
	for _, k := range numbers[:min(most, len(numbers))] {
		if k < len(names) {
			shown = append(shown, strconv.Quote(names[k]))
		} else {
			shown = append(shown, strconv.Itoa(k))
		}
	}
	if len(numbers) != 1 {
		noun += "s"
	}
	if len(numbers) > most {
		return fmt.Sprintf("%s %s and %d more", noun, strings.Join(shown, ", "), len(numbers)-most)
	}
	return noun + " " + strings.Join(shown, ", ")
}

// take fills in all but the notes and the stats.
func (r *Result) take(from *report.Report, bounded bool) {
	r.Status, r.Total, r.Objective, r.Bound, r.Pairs, r.Costs = Optimal, from.Total, from.Objective, from.Bound, from.Pairs, from.Costs
	r.UnmatchedRows, r.UnmatchedCols, r.RowDuals, r.ColDuals = from.Unmatched[rowSide], from.Unmatched[colSide], from.Duals[rowSide], from.Duals[colSide]
	r.Worst, r.NoBetter, r.Alternatives = from.Worst, (*Conflict)(from.NoBetter), nil
	for k := range from.Alternatives {
		other := &from.Alternatives[k]
		r.Alternatives = append(r.Alternatives, Alternative{other.Total, other.Objective, other.Pairs, (*Exact)(other.Exact)})
	}
	if r.Cover, r.Conflict, r.Exact = (*Cover)(from.Cover), (*Conflict)(from.Conflict), (*Exact)(from.Exact); r.Conflict != nil {
		r.Status = Infeasible
	} else if bounded {
		r.Status = Approximate
	}
}
