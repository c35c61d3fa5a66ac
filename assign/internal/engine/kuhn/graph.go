package kuhn

// This file has the form in which the matcher reads a graph.

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// graph lists each row's columns, as compressed sparse rows. A sparse matrix has that form already, which matters
// because an easy graph is matched in less time than it takes to make shortlists of it.
type graph struct {
	// offsets is where each row begins in cols, followed by where the last one ends.
	offsets []int64
	cols    []int32
}

func (g *graph) rows() int { return len(g.offsets) - 1 }

func (g *graph) colsOf(row int32) []int32 { return g.cols[g.offsets[row]:g.offsets[row+1]] }

// storedGraph returns the matrix's own arrays, and reports whether they are the problem's allowed pairs as they stand.
func storedGraph[W number.Number](p *costs.Problem[W]) (graph, bool) {
	wholeMatrix := p.Rows == nil && p.Cols == nil
	inStoredOrder := !p.Flipped && !p.Shuffled
	usable := p.Matrix.IsSparse() && wholeMatrix && inStoredOrder && !p.MayForbid()
	return graph{offsets: p.Matrix.Offsets, cols: p.Matrix.Indices}, usable
}

// pack copies the columns of shortlists into a graph, and reuses its memory.
func pack[W number.Number](into *graph, rows []lists.Row[W]) {
	into.offsets = slab.Resize(into.offsets, len(rows)+1)
	into.offsets[0] = 0
	for row := range rows {
		into.offsets[row+1] = into.offsets[row] + int64(len(rows[row].Cols))
	}

	into.cols = slab.Resize(into.cols, int(into.offsets[len(rows)]))
	for row := range rows {
		copy(into.cols[into.offsets[row]:], rows[row].Cols)
	}
}
