package costs

import (
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/kernel"
)

// Facts are all that package plan knows of a problem when it chooses the methods. A Surveyor finds them. Those that
// come from a sample may be wrong, which can cost time, but cannot make an answer wrong.
type Facts struct {
	// Rows and Cols are the shape of the problem's view.
	Rows, Cols int
	// Entries is the number of costs that a sparse matrix stores, and otherwise Rows × Cols.
	Entries int
	// Sparse says that the matrix is stored as compressed rows.
	Sparse bool
	// Contiguous says that each row of a dense view is one stretch of memory.
	Contiguous bool
	// CopyFits says that there is memory for a dense copy of the costs in float64.
	CopyFits bool
	// OutOfCore says that a dense matrix is too large to stay in memory, so it is a file that each pass reads again.
	OutOfCore bool
	// Layout says whether the pairs of a sparse matrix form a band.
	Layout Layout

	// Dimensions is the number of coordinates of each point, or 0 if the costs are a matrix.
	Dimensions int
	// HasMissingCost is the problem's field of that name.
	HasMissingCost bool
	// HasThreshold is the problem's field of that name. It is set only for a view that is not stored.
	HasThreshold bool
	// SpareBytes is the most memory that a copy of the costs may take. It too is set only for such a view.
	SpareBytes int

	// Floats says that the solve computes in float64, and so can use the vector kernels.
	Floats bool
	// Unweighted says that the problem's Sign is 0, so that any full matching will do.
	Unweighted bool
	// Exit is the cost to a row of leaving a pair unmade, or +Inf if rows may not do so.
	Exit float64

	// These are the problem's fields of the same names.
	Partial      bool
	Approximate  bool
	ExitIsFiller bool
	Shards       int

	// AreLengths says that the costs are those of points, by a metric that is a length and not a square.
	AreLengths bool
	// HasStart says that the caller has given duals to start from.
	HasStart bool
	// HasMasses says that it is a transport problem. Its costs are then not sampled.
	HasMasses bool
	// HasSingleGrains says that it has a SingleGrainSide, and IsSettled that it is known to have a solution.
	HasSingleGrains, IsSettled bool

	// OneToOne says that there are no limits. The arrays below are indexed by RowSide and ColSide.
	OneToOne bool
	// Places is the sum of each side's maxima.
	Places [2]int
	// Minima is the sum of each side's minima.
	Minima [2]int
	// OnePairEach says of each side that none of its maxima is over 1.
	OnePairEach [2]bool
	// TooManyPlaces says of each side that there is not the memory for a pair in each of its places.
	TooManyPlaces [2]bool

	// Range covers all the costs if they are Surveyed, and otherwise those of the sample.
	Range    kernel.Range
	Surveyed bool
	// Sample is what a few of the costs suggest about the rest.
	Sample
}

// Sample is what a few lines of a dense matrix show. A line is a row or a column that is contiguous in memory.
// The sample is empty if the matrix is too small to repay taking one.
type Sample struct {
	// Length is the number of cells in a line.
	Length int
	// Usable is the mean number of pairs in a line that cost less than UselessCost.
	Usable float64
	// BelowGreatest is the mean number of pairs in a line that cost less than the greatest finite cost.
	BelowGreatest float64
	// BelowOwnGreatest is the mean number that cost less than the greatest finite cost of their own line.
	BelowOwnGreatest float64
	// Tied is the share of the lines that have several cheapest cells.
	Tied float64
	// Crowded is the share of the rows whose cheapest column is that of an earlier sampled row too.
	Crowded float64
	// HasAllFillerLine says that some line has no cost below the greatest.
	HasAllFillerLine bool
	// Monge says that the matrix looks as if some order of its rows and columns gives it the Monge property:
	// c[i,j] + c[k,l] ≤ c[i,l] + c[k,j] whenever i < k and j < l.
	Monge bool
	// DistinctCosts is the number of different values among a few dozen cheap costs from each line.
	DistinctCosts int
	// Copies is about how many times each row occurs, and each column.
	Copies [2]float64
}

// UselessCost returns the cost from which a pair is of no use, because its row would do as well to exit. With limits
// there is no such cost, since any pair may be needed to meet a minimum.
func (f *Facts) UselessCost() float64 {
	if f.OneToOne {
		return f.Exit
	}
	return math.Inf(1)
}

// notableCopies is the number of copies of each row or column from which Describe mentions them.
const notableCopies = 4

// Describe returns a phrase for each fact that stands out.
func (f *Facts) Describe() []string {
	phrases := []string{fmt.Sprintf("%d places to fill, of %d", f.Places[RowSide], f.Places[ColSide])}
	if f.HasMasses {
		phrases = []string{"the rows and columns have masses"}
	}
	if f.Dimensions > 0 {
		phrases = append(phrases, fmt.Sprintf("points in %d dimensions", f.Dimensions))
	}
	if f.HasMissingCost {
		phrases = append(phrases, "the missing pairs have a cost")
	}
	if !f.Floats {
		phrases = append(phrases, "integers too large for the kernels")
	}
	if !f.Sparse && !f.Contiguous {
		phrases = append(phrases, "the side to fill runs across the memory")
	}
	if f.OutOfCore {
		phrases = append(phrases, "too large to stay in memory")
	} else if !f.Sparse && !f.CopyFits {
		phrases = append(phrases, "too large to copy")
	}
	if f.Layout != Unseen {
		phrases = append(phrases, layoutPhrases[f.Layout])
	}
	return append(phrases, f.describeSample()...)
}

func (s *Sample) describeSample() (phrases []string) {
	if s.Monge {
		phrases = append(phrases, "Monge in some order")
	}
	if s.Length == 0 {
		return phrases
	}

	length := float64(s.Length)
	phrases = append(phrases,
		fmt.Sprintf("in a sample, %.3g%% of the pairs usable and %.3g%% under the greatest cost",
			100*s.Usable/length, 100*s.BelowGreatest/length),
		fmt.Sprintf("%.0f%% of the lines tied, and %.0f%% crowded", 100*s.Tied, 100*s.Crowded))

	copies := max(s.Copies[RowSide], s.Copies[ColSide])
	if copies >= notableCopies {
		phrases = append(phrases, fmt.Sprintf("about %.0f copies of each on one side", copies))
	}
	return phrases
}
