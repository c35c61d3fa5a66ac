package incremental_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/bench/reference"
)

var inf = math.Inf(1)

// farExit is more than any total here, so the best objective at that exit has the most pairs.
const farExit = 1e6

// mirror is a live problem, with a plain copy of its costs. Those are whole, so sums are exact.
type mirror struct {
	incremental.Problem
	rng      *rand.Rand
	cells    [][]float64
	colInUse []bool
	// allowed is the share of the pairs that are.
	allowed float64
}

// newMirror takes an exit of +Inf to ask for as many pairs as can be made.
func newMirror(t *testing.T, rows, cols int, isDense bool, exit, allowed float64) *mirror {
	m := &mirror{rng: rand.New(rand.NewPCG(uint64(rows), uint64(cols))), colInUse: make([]bool, cols), allowed: allowed}
	m.Machine = et.Machine(t)
	m.Init(isDense)
	m.Exit = exit
	m.ExitCounts = exit != inf
	m.Whole = true
	for col := range cols {
		m.setCol(col, true)
	}
	for row := range rows {
		m.cells = append(m.cells, make([]float64, cols))
		m.setRow(row, true)
	}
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
	m.SetRow(int32(row), entriesOf(m.cells[row]), inUse)
}

func (m *mirror) setCol(col int, inUse bool) {
	line := make([]float64, len(m.cells))
	for row := range line {
		line[row] = m.draw(inUse && m.InUse[row])
		m.cells[row][col] = line[row]
	}
	m.colInUse[col] = inUse
	m.SetCol(int32(col), entriesOf(line), inUse)
}

func (m *mirror) setCell(row, col int, cost float64) {
	if m.InUse[row] && m.colInUse[col] {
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

func (m *mirror) repair() {
	cols := 0
	for _, inUse := range m.colInUse {
		if inUse {
			cols++
		}
	}
	m.Repair(cols)
}

// check compares the objective with the textbook's, on a matrix in which each row has an exit of its own.
func (m *mirror) check(t *testing.T) {
	t.Helper()
	exit := farExit
	if m.ExitCounts {
		exit = m.Exit
	}
	var got, want float64
	var padded [][]float64
	for row, cells := range m.cells {
		if !m.InUse[row] {
			continue
		}
		padded = append(padded, slices.Concat(cells, slices.Repeat([]float64{exit}, len(m.cells))))
		switch col := m.ColOfRow[row]; {
		case col < 0:
			got += exit
		case m.RowOfCol[col] != int32(row):
			t.Fatalf("rows %d and %d both have column %d", row, m.RowOfCol[col], col)
		default:
			got += cells[col]
		}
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
				inRow := slices.Contains(m.Row(int32(row), nil), incremental.Entry{Slot: int32(col), Cost: cost})
				inCol := slices.Contains(m.Col(int32(col), nil), incremental.Entry{Slot: int32(row), Cost: cost})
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
	m.Work = machine.Work{}
	for range edits {
		m.editAtRandom()
		m.repair()
	}
	m.check(t)
	et.WithinWork(t, m.Work, machine.Work{Searches: 2 * edits})
}
