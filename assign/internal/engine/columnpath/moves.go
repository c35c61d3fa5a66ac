package columnpath

// This file keeps the graph's arcs up to date as units move.

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// minBlockSize keeps the blocks' minima from taking nearly as much memory as the costs, where columns have few units.
const minBlockSize = 4

// moveGraph keeps the least cost of moving a unit from each column to each other: the cost of its new pair less that
// of its old one.
//
// The units in a column are its members. They sit in blocks of about the square root of their number, and each block
// keeps its own least costs. When a member leaves, only its block and then the blocks' minima are read again.
type moveGraph struct {
	machine *machine.Machine
	// packed is what the search kernel works on. Its matrix has a row of arcs for each column, and one for the level.
	packed kernel.Packed

	// cols is the number of columns, with the exit.
	cols int
	// openCosts has each row's costs, with +Inf for the columns that it may not move to.
	openCosts []float64

	columns   []column
	blockSize int
	// seatOf is each unit's position among its column's members.
	seatOf []int32
}

// column holds the members of one column.
type column struct {
	members []member
	// vacantSeats lists the positions in members that a unit has left, to be used again.
	vacantSeats []int32
	// minima has, for each block of members, the least cost of moving one of them to each column.
	minima []float64
}

// member is a unit in a column.
type member struct {
	// unit is units.Free in a vacant seat.
	unit int32
	row  int32
	// cost is that of the pair that the unit is in.
	cost float64
}

// reset makes a graph with no members, and prices of 0.
func (g *moveGraph) reset(rows, cols, unitCount int, m *machine.Machine) {
	g.machine = m
	g.cols = cols
	g.openCosts = slab.Resize(g.openCosts, rows*cols)

	meanSize := unitCount / cols
	g.blockSize = max(minBlockSize, int(math.Sqrt(float64(meanSize))))
	g.seatOf = slab.Resize(g.seatOf, unitCount)
	g.columns = slab.Resize(g.columns, cols)
	for col := range g.columns {
		c := &g.columns[col]
		c.members = c.members[:0]
		c.vacantSeats = c.vacantSeats[:0]
		c.minima = c.minima[:0]
	}

	nodes := cols + 1
	packed := &g.packed
	packed.Stride = kernel.Stride(nodes)
	packed.Costs = slab.Fill(packed.Costs, nodes*packed.Stride, math.Inf(1))
	packed.Price = slab.Fill(packed.Price, packed.Stride, 0)
	packed.Slack = slab.Resize(packed.Slack, packed.Stride)
	packed.Steps = slab.Resize(packed.Steps, nodes)
	packed.RowOfCol = slab.Fill(packed.RowOfCol, packed.Stride, units.Free)
	packed.Rank = slab.Fill(packed.Rank, packed.Stride, kernel.Rank(0, true))

	// Every node has an arc to itself that costs 0. updateArcs sets those of the columns.
	levelNode := int32(cols)
	g.arcsFrom(levelNode)[levelNode] = 0
}

func (g *moveGraph) openCostsOf(row int32) []float64 {
	return g.openCosts[int(row)*g.cols:][:g.cols]
}

// arcsFrom has the cost of the arc from a node to each other.
func (g *moveGraph) arcsFrom(node int32) []float64 {
	return g.packed.Costs[int(node)*g.packed.Stride:][:g.packed.Stride]
}

// blockOf returns the members and the minima of the block that has a seat.
func (g *moveGraph) blockOf(c *column, seat int32) (members []member, minima []float64) {
	block := int(seat) / g.blockSize
	first := block * g.blockSize
	end := min(first+g.blockSize, len(c.members))
	return c.members[first:end], c.minima[block*g.cols:][:g.cols]
}

// lowerMinima brings each minima[col] down to costs[col] − base.
func (g *moveGraph) lowerMinima(minima, costs []float64, base float64) {
	g.machine.CountRows(1, g.cols)
	g.machine.Kernel.Lower(matrix.ValuesOf(costs), 1, base, minima)
}

func fillWithInf(costs []float64) {
	slab.Fill(costs, len(costs), math.Inf(1))
}

// join makes a unit a member of a column, in a pair of that cost. The arcs are out of date until updateArcs.
func (g *moveGraph) join(unit, row, col int32, cost float64) {
	c := &g.columns[col]
	seat := g.takeSeat(c)
	g.seatOf[unit] = seat
	c.members[seat] = member{unit: unit, row: row, cost: cost}

	_, minima := g.blockOf(c, seat)
	g.lowerMinima(minima, g.openCostsOf(row), cost)
}

// takeSeat returns a vacant seat if there is one. Otherwise it adds a seat, in a new block if the last is full.
func (g *moveGraph) takeSeat(c *column) int32 {
	if len(c.vacantSeats) > 0 {
		last := len(c.vacantSeats) - 1
		seat := c.vacantSeats[last]
		c.vacantSeats = c.vacantSeats[:last]
		return seat
	}

	seat := len(c.members)
	c.members = append(c.members, member{})
	if seat%g.blockSize == 0 {
		start := len(c.minima)
		c.minima = slices.Grow(c.minima, g.cols)[:start+g.cols]
		fillWithInf(c.minima[start:])
	}
	return int32(seat)
}

// leave takes a unit out of a column's members. The arcs are out of date until updateArcs.
func (g *moveGraph) leave(unit, col int32) {
	c := &g.columns[col]
	seat := g.seatOf[unit]
	c.members[seat].unit = units.Free
	c.vacantSeats = append(c.vacantSeats, seat)
	g.updateBlock(unit, col)
}

// updateBlock works out again the minima of the block that has a unit's seat.
func (g *moveGraph) updateBlock(unit, col int32) {
	members, minima := g.blockOf(&g.columns[col], g.seatOf[unit])
	fillWithInf(minima)
	for _, seated := range members {
		if seated.unit != units.Free {
			g.lowerMinima(minima, g.openCostsOf(seated.row), seated.cost)
		}
	}
}

// updateArcs works out the arcs from a column to the other columns, from its blocks' minima.
func (g *moveGraph) updateArcs(col int32) {
	arcs := g.arcsFrom(col)[:g.cols]
	fillWithInf(arcs)
	for minima := range slices.Chunk(g.columns[col].minima, g.cols) {
		g.lowerMinima(arcs, minima, 0)
	}
	arcs[col] = 0
}

// cheapestUnit returns the unit whose move gives the arc between two columns its cost.
func (g *moveGraph) cheapestUnit(from, to int32) int32 {
	c := &g.columns[from]
	arcCost := g.arcsFrom(from)[to]
	for seat := 0; seat < len(c.members); seat += g.blockSize {
		members, minima := g.blockOf(c, int32(seat))
		if minima[to] != arcCost {
			continue
		}
		for _, seated := range members {
			if seated.unit != units.Free && g.openCostsOf(seated.row)[to]-seated.cost == arcCost {
				return seated.unit
			}
		}
	}
	panic("groups: no unit makes the cheapest move")
}
