package incremental_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/bench/reference"
)

var inf = math.Inf(1)

// farExit is more than any total here, so the best objective at that exit has the most pairs.
const farExit = 1e6

// mirror is an engine, with a plain copy of its costs. Those are whole, so sums are exact.
type mirror struct {
	*incremental.Engine
	machine  *machine.Machine
	goal     incremental.Goal
	answer   answer.Answer[float64]
	rng      *rand.Rand
	cells    [][]float64
	rowInUse []bool
	colInUse []bool
	// allowed is the share of the pairs that are.
	allowed float64
}

// newMirror takes an exit of +Inf to ask for as many pairs as can be made.
func newMirror(t *testing.T, rows, cols int, isDense bool, exit, allowed float64) *mirror {
	m := &mirror{
		machine:  et.Machine(t),
		goal:     incremental.Goal{Exit: exit, Whole: true},
		rng:      rand.New(rand.NewPCG(uint64(rows), uint64(cols))),
		rowInUse: make([]bool, rows),
		colInUse: make([]bool, cols),
		allowed:  allowed,
	}
	m.Engine = incremental.New(m.machine, isDense)
	for col := range cols {
		m.setCol(col, true)
	}
	for row := range rows {
		m.cells = append(m.cells, make([]float64, cols))
		m.setRow(row, true)
	}
	m.Restart(m.slots(), m.goal, nil)
	m.repair()
	return m
}

func (m *mirror) draw(inUse bool) float64 {
	if inUse && m.rng.Float64() < m.allowed {
		return float64(m.rng.IntN(1000))
	}
	return inf
}

func entriesOf(line []float64) (entries []incremental.Entry) {
	for slot, cost := range line {
		if cost != inf {
			entries = append(entries, incremental.Entry{Slot: int32(slot), Cost: cost})
		}
	}
	return entries
}

func (m *mirror) setRow(row int, inUse bool) {
	for col := range m.colInUse {
		m.cells[row][col] = m.draw(inUse && m.colInUse[col])
	}
	m.rowInUse[row] = inUse
	m.SetLine(costs.RowSide, int32(row), entriesOf(m.cells[row]), inUse)
}

func (m *mirror) setCol(col int, inUse bool) {
	line := make([]float64, len(m.cells))
	for row := range line {
		line[row] = m.draw(inUse && m.rowInUse[row])
		m.cells[row][col] = line[row]
	}
	m.colInUse[col] = inUse
	m.SetLine(costs.ColSide, int32(col), entriesOf(line), inUse)
}

func (m *mirror) setCell(row, col int, cost float64) {
	if m.rowInUse[row] && m.colInUse[col] {
		m.cells[row][col] = cost
		m.SetCell(int32(row), int32(col), cost)
	}
}

func (m *mirror) editAtRandom() {
	row := m.rng.IntN(len(m.cells))
	col := m.rng.IntN(len(m.colInUse))
	inUse := m.rng.IntN(4) > 0
	switch m.rng.IntN(4) {
	case 0:
		m.setRow(row, inUse)
	case 1:
		m.setCol(col, inUse)
	default:
		m.setCell(row, col, m.draw(true))
	}
}

func (m *mirror) slots() (slots incremental.Slots) {
	for side, marks := range [2][]bool{m.rowInUse, m.colInUse} {
		for slot, inUse := range marks {
			if inUse {
				slots[side] = append(slots[side], int32(slot))
			}
		}
	}
	return slots
}

func (m *mirror) repair() { m.Repair(m.slots(), m.goal, &m.answer) }

// check compares the objective with the textbook's, on a matrix in which each row has an exit of its own.
func (m *mirror) check(t *testing.T) {
	t.Helper()
	exit, slots := min(farExit, m.goal.Exit), m.slots()
	got := exit * float64(len(slots[costs.RowSide])-len(m.answer.Pairs))
	taken := map[int32]bool{}
	for _, pair := range m.answer.Pairs {
		if taken[pair.Col] {
			t.Fatalf("two rows have column %d", pair.Col)
		}
		taken[pair.Col] = true
		got += m.cells[slots[costs.RowSide][pair.Row]][slots[costs.ColSide][pair.Col]]
	}

	var want float64
	var padded [][]float64
	for _, row := range slots[costs.RowSide] {
		padded = append(padded, slices.Concat(m.cells[row], slices.Repeat([]float64{exit}, len(m.cells))))
	}
	for row, col := range reference.KuhnMunkres(padded, len(m.colInUse)+len(m.cells)) {
		want += padded[row][col]
	}
	if got != want {
		t.Fatalf("the objective is %v, want %v", got, want)
	}
}

func TestEveryRepairGivesTheOptimum(t *testing.T) {
	for _, shape := range [][2]int{{8, 8}, {12, 5}, {10, 150}} {
		for _, isDense := range []bool{false, true} {
			for _, exit := range []float64{inf, 200} {
				t.Run(fmt.Sprint(shape, " dense ", isDense, " exit ", exit), func(t *testing.T) {
					m := newMirror(t, shape[0], shape[1], isDense, exit, 0.6)
					for range 300 {
						for range 1 + m.rng.IntN(3) {
							m.editAtRandom()
						}
						m.repair()
						m.check(t)
					}
				})
			}
		}
	}
}

func TestARowSeesMoreNewBargainsThanItsShortlistHolds(t *testing.T) {
	const cols = 400
	m := newMirror(t, 3, cols, true, inf, 1)
	for col := range cols {
		m.setCell(0, col, float64(-col))
	}
	m.repair()
	m.check(t)
}

func TestCostsReadBackAsTheyWereSet(t *testing.T) {
	for _, isDense := range []bool{false, true} {
		m := newMirror(t, 9, 11, isDense, inf, 0.6)
		for range 100 {
			m.editAtRandom()
		}
		for row, cells := range m.cells {
			for col, cost := range cells {
				rowEntries, _ := m.Line(costs.RowSide, int32(row), nil)
				colEntries, _ := m.Line(costs.ColSide, int32(col), nil)
				inRow := slices.Contains(rowEntries, incremental.Entry{Slot: int32(col), Cost: cost})
				inCol := slices.Contains(colEntries, incremental.Entry{Slot: int32(row), Cost: cost})
				if got := m.Cell(int32(row), int32(col)); got != cost || inRow != (cost != inf) || inCol != inRow {
					t.Fatalf("pair %d, %d costs %v, want %v; in its row: %v, in its column: %v", row, col, got, cost, inRow, inCol)
				}
			}
		}
	}
}

func TestAnEditTakesASearchOrTwo(t *testing.T) {
	const edits = 100
	m := newMirror(t, 150, 160, true, inf, 1)
	m.machine.Work = machine.Work{}
	for range edits {
		m.editAtRandom()
		m.repair()
	}
	m.check(t)
	et.WithinWork(t, m.machine.Work, machine.Work{Searches: 2 * edits})
}
