package columnpath

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// moves keeps the least cost of moving a unit from each column to each other. A column's members
// are in blocks of about √size, each with its own minima, so that losing one member means reading
// one block and then the blocks' minima, and not every member.
type moves struct {
	// Packed has a row of least costs for each column, and for the level.
	kernel.Packed
	// open has each row's costs, with +Inf for the columns that it may not move to.
	open             []float64
	width, blockSize int
	groups           []group
	// seat is each unit's position among its column's members.
	seat []int32
	on   *machine.Machine
}

type group struct {
	members []member
	vacant  []int32
	// minima has width for each block.
	minima []float64
}

type member struct {
	unit, row int32
	cost      float64
}

func (m *moves) reset(rows, width, total int, on *machine.Machine) {
	m.width, m.blockSize, m.on = width, max(4, int(math.Sqrt(float64(total/width)))), on
	m.open, m.seat, m.groups = slab.Resize(m.open, rows*width), slab.Resize(m.seat, total), slab.Resize(m.groups, width)
	for k := range m.groups {
		g := &m.groups[k]
		g.members, g.vacant, g.minima = g.members[:0], g.vacant[:0], g.minima[:0]
	}
	m.Stride = kernel.Stride(width + 1)
	m.Costs, m.Price = slab.Fill(m.Costs, (width+1)*m.Stride, math.Inf(1)), slab.Fill(m.Price, m.Stride, 0)
	m.Slack, m.Steps, m.RowOfCol = slab.Resize(m.Slack, m.Stride), slab.Resize(m.Steps, width+1), slab.Fill(m.RowOfCol, m.Stride, units.Free)
	m.Rank = slab.Fill(m.Rank, m.Stride, kernel.Rank(0, true))
	m.from(int32(width))[width] = 0
}

func (m *moves) openOf(row int32) []float64 { return m.open[int(row)*m.width:][:m.width] }

// from has the least cost of a move from a column to each other.
func (m *moves) from(col int32) []float64 { return m.Costs[int(col)*m.Stride:][:m.Stride] }

func (m *moves) block(g *group, seat int32) (members []member, minima []float64) {
	k := int(seat) / m.blockSize
	return g.members[k*m.blockSize : min((k+1)*m.blockSize, len(g.members))], g.minima[k*m.width:][:m.width]
}

func (m *moves) lower(line []float64, by float64, least []float64) {
	m.on.CountRows(1, m.width)
	m.on.Kernel.Lower(matrix.ValuesOf(line), 1, by, least)
}

func (m *moves) join(unit, row, col int32, cost float64) {
	g := &m.groups[col]
	if last := len(g.vacant) - 1; last >= 0 {
		m.seat[unit], g.vacant = g.vacant[last], g.vacant[:last]
	} else {
		if len(g.members)%m.blockSize == 0 {
			g.minima = slices.Grow(g.minima, m.width)[:len(g.minima)+m.width]
			slab.Fill(g.minima[len(g.minima)-m.width:], m.width, math.Inf(1))
		}
		m.seat[unit], g.members = int32(len(g.members)), append(g.members, member{})
	}
	g.members[m.seat[unit]] = member{unit, row, cost}
	_, minima := m.block(g, m.seat[unit])
	m.lower(m.openOf(row), cost, minima)
}

func (m *moves) leave(unit, col int32) {
	g := &m.groups[col]
	g.members[m.seat[unit]].unit, g.vacant = units.Free, append(g.vacant, m.seat[unit])
	m.refresh(unit, col)
}

// refresh works out the minima of the block that has a unit's seat.
func (m *moves) refresh(unit, col int32) {
	members, minima := m.block(&m.groups[col], m.seat[unit])
	slab.Fill(minima, m.width, math.Inf(1))
	for _, own := range members {
		if own.unit != units.Free {
			m.lower(m.openOf(own.row), own.cost, minima)
		}
	}
}

// sumUp works out a column's least costs from its blocks'.
func (m *moves) sumUp(col int32) {
	least := slab.Fill(m.from(col), m.width, math.Inf(1))
	for minima := range slices.Chunk(m.groups[col].minima, m.width) {
		m.lower(minima, 0, least)
	}
	least[col] = 0
}

func (m *moves) sumUpAll() {
	for col := range int32(m.width) {
		m.sumUp(col)
	}
}

// mover returns the unit that moves between two columns at the least cost.
func (m *moves) mover(from, to int32) int32 {
	g, least := &m.groups[from], m.from(from)[to]
	for seat := int32(0); int(seat) < len(g.members); seat += int32(m.blockSize) {
		members, minima := m.block(g, seat)
		for k := 0; k < len(members) && minima[to] == least; k++ {
			if own := &members[k]; own.unit != units.Free && m.openOf(own.row)[to]-own.cost == least {
				return own.unit
			}
		}
	}
	panic("groups: no unit makes the cheapest move")
}
