package main

// This file emits kernel.Table.Search. Package kernel's function search has the same steps in Go.

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

// The layout of kernel.Step, in bytes.
const (
	stepCol      = 0
	stepDistance = 8
	stepBase     = 16
	stepSize     = 24
)

// search emits a whole shortest-path search, as a call for each row would be a large share of the time at these sizes.
func (g generator) search() {
	g.Begin("Search", "func(packed *float64, stride int, price, slack, rank *float64, rowOfCol *int32, "+
		"steps *float64, row, limit int) int")
	packed := g.Argument("packed")
	stride := g.Argument("stride")
	price := g.Argument("price")
	slack := g.Argument("slack")
	rank := g.Argument("rank")
	rowOfCol := g.Argument("rowOfCol")
	step := g.Argument("steps")
	costs := g.Argument("row")
	limit := g.Argument("limit")
	inf := g.Load(isa.Infinity)
	base := g.Load(isa.Zeros)
	closed := g.Load(isa.NotANumber)
	taken := g.Number(0)

	g.eachGroup("open", stride, func(col isa.Integer, offset int) {
		g.Store(floatAt(slack, col, offset), inf)
	})
	g.pointAtRow(costs, packed, stride)

	// Scan a row, and record the nearest open column as a step.
	g.Label("scan")
	nearest := g.relax(costs, stride, price, slack, base, inf)
	col := g.firstRanked(stride, slack, rank, nearest, inf)
	g.StoreInt64(isa.Memory{Base: step, Offset: stepCol}, col)
	g.StoreFirst(isa.Memory{Base: step, Offset: stepDistance}, nearest)
	g.StoreFirst(isa.Memory{Base: step, Offset: stepBase}, base)
	g.Advance(step, stepSize)
	g.Increment(taken)

	// Stop at the limit, at an infinite distance, or at a free column.
	g.JumpIfAtLeast(taken, limit, "done")
	g.JumpIfFloatAtLeast(nearest, inf, "done")
	g.LoadInt32(costs, isa.At(rowOfCol, col, isa.Int32Size, 0))
	g.JumpIfNegative(costs, "done")

	// Close the column, and go on from the row that holds it.
	g.StoreFirst(floatAt(slack, col, 0), closed)
	g.pointAtRow(costs, packed, stride)
	g.rebase(base, nearest, floatAt(costs, col, 0), floatAt(price, col, 0))
	g.Jump("scan")

	g.Label("done")
	g.ReturnInteger(taken)
}

// pointAtRow turns a row's number into the address of its costs, in the same register.
func (g generator) pointAtRow(row, packed, stride isa.Integer) {
	g.MulInteger(row, stride)
	g.Address(row, floatAt(packed, row, 0))
}

// rebase sets base to distance − (cost − price), for a row that is reached through the column that it holds.
func (g generator) rebase(base, distance isa.Vector, cost, price isa.Memory) {
	value := g.NewVector()
	prices := g.NewVector()
	g.Broadcast(value, cost)
	g.Broadcast(prices, price)
	g.Sub(value, value, prices)
	g.Sub(base, distance, value)
}

// relax lowers the slacks through one row and returns their minimum in every lane.
// A closed column's slack is NaN, which stays NaN and never is the minimum. No distance is −0, as base starts at +0.
func (g generator) relax(costs, stride, price, slack isa.Integer, base, inf isa.Vector) isa.Vector {
	nearest := g.copies(group/g.Lanes(), inf)
	g.eachGroup("relax", stride, func(col isa.Integer, offset int) {
		distance := g.Load(floatAt(costs, col, offset))
		g.Sub(distance, distance, floatAt(price, col, offset))
		g.Add(distance, distance, base)
		g.Min(distance, distance, floatAt(slack, col, offset))
		g.Store(floatAt(slack, col, offset), distance)
		least := nearest[offset/g.Lanes()]
		g.QuickMin(least, distance, least)
	})
	return g.foldAll(nearest, g.QuickMin)
}

// firstRanked returns the column of least rank among those whose slack is nearest.
func (g generator) firstRanked(stride, slack, rank isa.Integer, nearest, inf isa.Vector) isa.Integer {
	first := g.copies(group/g.Lanes(), inf)
	g.eachGroup("find", stride, func(col isa.Integer, offset int) {
		g.MinWhereEqual(first[offset/g.Lanes()], floatAt(rank, col, offset), nearest, floatAt(slack, col, offset))
	})
	// A rank keeps its column in the low 32 bits of its mantissa.
	return g.Low32(g.foldAll(first, g.QuickMin))
}
