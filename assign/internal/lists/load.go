package lists

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// Loader holds the memory of shortlists.
type Loader[W number.Number] struct {
	dense  Dense[W]
	sparse sparse[W]
	points Points[W]
}

// Load makes a problem's shortlists at the first prices, or at zero prices if those are nil.
// It reports false if it made the first pass, and that is not admitted.
func (d *Loader[W]) Load(l *Lists[W], p *costs.Problem[W], m *machine.Machine, first []W) bool {
	rows, cols := p.Shape()
	l.problem, l.Machine, l.Exit, l.Whole = p, m, p.Exit, p.Whole
	l.Reset(rows, cols)
	if copy(l.Price, first); first != nil && p.Whole {
		l.FloorPrices(0)
	}
	switch m.Team.Enter(shard.Reading); {
	case rows == 0 || cols == 0:
		slab.Fill(l.Rows, rows, Row[W]{Bound: number.Inf[W]()})
	case p.Clouds != nil:
		d.points.load(l, p)
	case p.Matrix.IsSparse():
		d.sparse.load(l, p)
	default:
		return d.dense.load(l, p, first != nil)
	}
	return true
}

// Forget lets go of the caller's dense matrix, which may be unmapped next.
func (d *Loader[W]) Forget() {
	for k := range d.dense.readers {
		d.dense.readers[k].Forget()
	}
}
