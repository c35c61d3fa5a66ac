package murty

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// growth is what a reach is multiplied by if it holds too few matchings, or divided by if too many pairs.
	growth = 8
	// A guessed reach may hold guessedEntries pairs for each row and column, and is narrowed at most mostNarrowings times.
	guessedEntries, mostNarrowings = 32, 24
	// entryBytes is the memory of a pair that is kept.
	entryBytes = 64
)

// Reach is how much more than its duals a pair may cost, and still be looked at. No matching that
// has such a pair is less than that above the best, so once the last one listed is within the reach, all are right.
type Reach[W number.Number] struct {
	// At widest it holds every pair. rounding is what may keep a tight pair's slack from 0.
	reach, widest, rounding float64
	sides, narrowings       int
	// needed says that a narrower one will not do.
	needed bool
}

// NewReach guesses from a surveyed problem and its duals.
func NewReach[W number.Number](p *costs.Problem[W], best *answer.Answer[W]) *Reach[W] {
	rows, cols := p.Shape()
	r := &Reach[W]{reach: 2 * (p.Range.MostFinite - p.Range.Least) / float64(cols), widest: p.Range.MostFinite, sides: rows + cols}
	for _, duals := range best.Duals {
		r.widest -= float64(slices.Min(duals))
		r.rounding += 0x1p-44 * float64(max(slices.Max(duals), -slices.Min(duals)))
	}
	r.reach = max(0, r.reach)
	return r
}

// Limit is the slack up to which pairs are kept.
func (r *Reach[W]) Limit() W {
	if r.reach >= r.widest {
		return number.Inf[W]()
	}
	return W(r.reach + r.rounding + 0x1p-44*r.reach)
}

// MostEntries is how many of them there may be.
func (r *Reach[W]) MostEntries(spare int) int {
	if r.needed {
		return max(spare/entryBytes, 1<<20)
	}
	return guessedEntries * r.sides
}

// Narrow follows a reach that held too many pairs. It reports whether there is anything left to try.
func (r *Reach[W]) Narrow() bool {
	if r.needed {
		return false
	}
	r.reach, r.narrowings = min(r.reach, r.widest)/growth, r.narrowings+1
	r.needed = r.narrowings == mostNarrowings || r.reach <= r.rounding
	return true
}

// Covers reports whether a listing whose last matching has that excess is complete. If not, it widens.
func (r *Reach[W]) Covers(excess W) bool {
	switch r.needed = true; {
	case r.reach >= r.widest || float64(excess) <= r.reach+r.rounding/2:
		return true
	case excess == number.Inf[W]():
		r.reach = max(growth*r.reach, r.rounding, r.widest*0x1p-200)
	default:
		r.reach = min(float64(excess)*(1+0x1p-40), max(growth*growth*r.reach, r.widest*0x1p-200, r.rounding))
	}
	return false
}
