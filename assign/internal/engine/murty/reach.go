package murty

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// These govern the search for a width. A wider reach makes each listing slower, and a narrower one takes more listings.
const (
	// firstWidthInGaps is the first guess, in mean gaps between the costs of a row.
	firstWidthInGaps = 2
	// growth multiplies a width that holds too few matchings, and divides one that holds too many pairs.
	growth = 8
	// maxNarrowings is the most times that a guess is narrowed.
	maxNarrowings = 24
	// minWidthShare is the least share of the full width that a reach is widened to, so that one of 0 grows too.
	minWidthShare = 0x1p-200
)

// These limit the pairs that a reach may hold.
const (
	// guessedEntriesPerLine is how many a guess may hold, for each row and each column.
	guessedEntriesPerLine = 32
	// entryBytes is the memory that one of them takes.
	entryBytes = 64
	// minNeededEntries is how many a reach that is needed may hold, however little memory there is to spare.
	minNeededEntries = 1 << 20
)

// These allow for rounding.
const (
	// roundingShare is the error that a reduced cost may have, as a share of its terms: 256 roundings of a float64.
	roundingShare = 0x1p-44
	// excessMargin is the share by which a reach is set wider than an excess that it is to cover.
	excessMargin = 0x1p-40
)

// Reach chooses the pairs that a listing looks at: those whose reduced cost, at the best matching's duals, is at most
// some width. A matching with any other pair has an excess over the best one of more than that width. So if the last
// matching listed has an excess within the width, none was missed.
//
// The width starts as a guess. It is narrowed while it holds too many pairs, and widened while a listing is incomplete.
type Reach[W number.Number] struct {
	width float64
	// fullWidth is a width that holds every pair.
	fullWidth float64
	// rounding is how far from 0 the computed reduced cost of a tight pair may be.
	rounding float64

	// lines is the number of rows and columns together.
	lines      int
	narrowings int
	// needed says that the width is no longer a guess, and may not be narrowed.
	needed bool
}

// NewReach guesses a reach from a problem whose costs have been surveyed, and from its optimum's duals.
func NewReach[W number.Number](p *costs.Problem[W], best *answer.Answer[W]) *Reach[W] {
	rows, cols := p.Shape()
	spread := p.Range.MostFinite - p.Range.Least
	r := &Reach[W]{
		width:     max(0, firstWidthInGaps*spread/float64(cols)),
		fullWidth: p.Range.MostFinite,
		lines:     rows + cols,
	}
	for _, duals := range best.Duals {
		least, most := slices.Min(duals), slices.Max(duals)
		r.fullWidth -= float64(least)
		r.rounding += roundingShare * float64(max(most, -least))
	}
	return r
}

func (r *Reach[W]) holdsEveryPair() bool {
	return r.width >= r.fullWidth
}

// Limit is the reduced cost up to which pairs are to be kept.
func (r *Reach[W]) Limit() W {
	if r.holdsEveryPair() {
		return number.Inf[W]()
	}
	return W(r.width + r.rounding + roundingShare*r.width)
}

// MostEntries is how many pairs may be kept, given the memory that there is to spare.
func (r *Reach[W]) MostEntries(spareBytes int) int {
	if r.needed {
		return max(spareBytes/entryBytes, minNeededEntries)
	}
	return guessedEntriesPerLine * r.lines
}

// Narrow narrows a reach that held too many pairs. It returns false if there is nothing left to try.
func (r *Reach[W]) Narrow() bool {
	if r.needed {
		return false
	}
	r.width = min(r.width, r.fullWidth) / growth
	r.narrowings++
	r.needed = r.narrowings == maxNarrowings || r.width <= r.rounding
	return true
}

// Covers reports whether a listing is complete, given the excess of its last matching, or Inf if it found too few.
// If it is not, Covers widens the reach for the next try.
func (r *Reach[W]) Covers(excess W) bool {
	r.needed = true
	if r.holdsEveryPair() || float64(excess) <= r.width+r.rounding/2 {
		return true
	}

	minWidth := max(r.rounding, r.fullWidth*minWidthShare)
	if excess == number.Inf[W]() {
		r.width = max(growth*r.width, minWidth)
		return false
	}

	// A width of that excess is sure to be enough. It may be far more than enough, so the step towards it is limited.
	enough := float64(excess) * (1 + excessMargin)
	r.width = min(enough, max(growth*growth*r.width, minWidth))
	return false
}
