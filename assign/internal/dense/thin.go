package dense

import (
	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// A matrix is thin if its lines allow at most 1/thinShare of their pairs, and at most
// thinEntries each. The second limit keeps the copy linear in rows + cols.
const thinShare, thinEntries = 16, 192

// Thinner copies the allowed pairs of a mostly forbidden float matrix to sparse form.
type Thinner struct {
	// Lines has a row for each of the matrix's lines, so it is transposed if that is column-major.
	Lines   matrix.Matrix
	scanner Scanner[float64]
	zeros   []float64
	costs   []float64
}

// Thin fills in Lines with the pairs for which sign × cost is at most limit, and returns the
// whole matrix's range. It gives up, early, if there are too many of them.
func (t *Thinner) Thin(m *matrix.Matrix, sign, limit float64, table *kernel.Table, team *shard.Team) (kernel.Range, bool) {
	const probes = 16
	lines, length := m.Rows, m.Cols
	if m.ColumnMajor {
		lines, length = length, lines
	}
	seen, most := kernel.EmptyRange(), min(length/thinShare, thinEntries)
	if m.Values.Type() > matrix.Float32 {
		return seen, false
	}
	s := &t.scanner
	defer func() { s.Line, s.Ahead = matrix.Values{}, matrix.Values{} }()
	s.Table, s.Sign, t.zeros = table, sign, core.Fill(t.zeros, length, 0)
	line := func(k int) matrix.Values { return m.Values.Slice(k*length, (k+1)*length) }
	for probe, entries := 0, 0; probe < probes; probe++ {
		s.Line = line(core.Scatter(probe, lines))
		s.Ahead = s.Line
		if entries += s.count(t.zeros, limit); entries > probes*most {
			return seen, false
		}
	}
	offsets, indices, costs := append(t.Lines.Offsets[:0], 0), t.Lines.Indices[:0], t.costs[:0]
	for k := range lines {
		if k%64 == 0 {
			team.Check()
			team.Report(float64(k) / float64(lines))
		}
		s.Line, s.Ahead = line(k), line(min(k+1, lines-1))
		seen.Add(table.Survey(s.Line, sign, &s.lanes))
		found := s.Below(t.zeros, limit)
		if indices = append(indices, found.Cols...); len(indices) > 2*lines*most {
			return seen, false
		}
		for _, cost := range found.Costs {
			costs = append(costs, cost*sign)
		}
		offsets = append(offsets, int64(len(indices)))
	}
	t.Lines, t.costs = matrix.Sparse(lines, length, offsets, indices, costs), costs
	t.Lines.Whole = m.Whole
	return seen, true
}
