package main

// This file times the edits of a live problem.

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

// editRounds is how many times each kind of edit is timed.
const editRounds = 100

// The two sides of a problem.
const (
	rowSide = 0
	colSide = 1
)

// editKind is an operation, with the side that it changes.
type editKind struct {
	op   assign.Op
	side int
}

var editKinds = []editKind{
	{op: assign.AddRow, side: rowSide},
	{op: assign.AddCol, side: colSide},
	{op: assign.SetRow, side: rowSide},
	{op: assign.SetCol, side: colSide},
	{op: assign.RemoveRow, side: rowSide},
	{op: assign.RemoveCol, side: colSide},
	{op: assign.SetCost, side: rowSide},
}

// line is a row or a column of the live problem.
type line struct {
	// number is what the live problem calls it.
	number int
	// origin is the row or column of the pool that has its costs.
	origin int
}

// editor makes random edits to a live problem, with costs from a larger matrix, the pool.
type editor struct {
	pool matrix.Matrix
	live *assign.Live
	rng  *rand.Rand
	// lines has the live rows, and the live columns.
	lines [2][]line
	// nextNumber is the number that each side's next new line will get.
	nextNumber [2]int
	// unused is the first row and column of the pool that no edit has taken costs from.
	unused int
}

// medianEdit keeps the top left quarter of a square matrix live, and takes the rows and columns
// of its edits from the rest. The seven kinds of edit come equally often. It returns the median seconds of one.
func medianEdit(pool matrix.Matrix, options assign.Options) float64 {
	e := newEditor(pool, options)
	var seconds []float64
	for range editRounds {
		for _, k := range e.rng.Perm(len(editKinds)) {
			edit := e.nextEdit(editKinds[k])
			start := time.Now()
			must(e.live.Apply(context.Background(), edit))
			seconds = append(seconds, time.Since(start).Seconds())
		}
	}
	return median(seconds)
}

func newEditor(pool matrix.Matrix, options assign.Options) *editor {
	n := pool.Rows / 2
	e := &editor{pool: pool, rng: rand.New(rand.NewPCG(1, 1)), nextNumber: [2]int{n, n}, unused: n}

	var costs []float64
	for k := range n {
		e.lines[rowSide] = append(e.lines[rowSide], line{number: k, origin: k})
		e.lines[colSide] = append(e.lines[colSide], line{number: k, origin: k})
		for col := range n {
			costs = append(costs, e.cost(k, col))
		}
	}
	e.live = must(assign.NewLive(context.Background(), matrix.Dense(n, n, costs), options))
	return e
}

// nextEdit makes an edit of that kind, and brings lines up to date with it.
func (e *editor) nextEdit(kind editKind) assign.Edit {
	side := kind.side
	chosen := e.rng.IntN(len(e.lines[side]))
	number := e.lines[side][chosen].number
	edit := assign.Edit{Op: kind.op, Row: number, Col: number}

	switch kind.op {
	case assign.AddRow, assign.AddCol:
		e.lines[side] = append(e.lines[side], line{number: e.nextNumber[side], origin: e.unused})
		e.nextNumber[side]++
		edit.Costs = e.unusedCosts(side)
	case assign.SetRow, assign.SetCol:
		e.lines[side][chosen].origin = e.unused
		edit.Costs = e.unusedCosts(side)
	case assign.RemoveRow, assign.RemoveCol:
		e.lines[side] = slices.Delete(e.lines[side], chosen, chosen+1)
	default:
		// Change a matched pair, since a change to any other seldom moves anything.
		pairs := e.live.Result().Pairs
		pair := pairs[e.rng.IntN(len(pairs))]
		edit.Row, edit.Col = pair[0], pair[1]
		edit.Cost = e.cost(e.unused, e.rng.IntN(e.pool.Rows/2))
	}
	e.unused++
	return edit
}

// unusedCosts returns the costs of the pool's first unused row, or column, with each live line of the other side.
func (e *editor) unusedCosts(side int) (costs []float64) {
	if side == rowSide {
		for _, col := range e.lines[colSide] {
			costs = append(costs, e.cost(e.unused, col.origin))
		}
		return costs
	}
	for _, row := range e.lines[rowSide] {
		costs = append(costs, e.cost(row.origin, e.unused))
	}
	return costs
}

func (e *editor) cost(row, col int) float64 { return e.pool.Values.Float(e.pool.Find(row, col)) }
