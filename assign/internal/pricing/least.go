package pricing

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// LeastCost returns the least cost of any pair, or Inf if none is allowed. It takes one pass.
func (l *Lines[W]) LeastCost() W {
	search := leastSearch[W]{
		zeroPrices: make([]W, l.Partners),
		ofLine:     make([]W, l.Count),
	}
	l.Pass(slab.Sequence(nil, l.Count), search.zeroPrices, &search)
	return slices.Min(search.ofLine)
}

// leastSearch is the Visitor that finds each line's least cost.
type leastSearch[W number.Number] struct {
	zeroPrices []W
	ofLine     []W
}

func (s *leastSearch[W]) Begin(int) {}

func (s *leastSearch[W]) Visit(_ int, line int32, r *Reader[W]) {
	s.ofLine[line] = r.Least(s.zeroPrices)
}
