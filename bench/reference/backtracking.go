package reference

import (
	"errors"
	"math"
	"slices"
)

// Backtracking's errors.
var (
	ErrTooFewAgents = errors.New("the agents can take fewer tasks than are needed")
	ErrEndless      = errors.New("KM_B does not end")
)

// munkres is the state of KM_B: Munkres's algorithm on the expanded matrix.
type munkres struct {
	cells [][]float64
	// agent and task are by row and column; a padding column's task is -1.
	agent, task                      []int
	starInRow, starInCol, primeInRow []int
	rowCovered, colCovered           []bool
	rowsOf                           [][]int
}

// Backtracking is the KM_B of Zhu and others. It gives each task need[j] different agents, and
// each agent at most ability[i] tasks, and returns the total score that it reaches.
func Backtracking(scores [][]float64, ability, need []int) (float64, error) {
	m := &munkres{rowsOf: make([][]int, len(ability))}
	for agent, count := range ability {
		for range count {
			m.rowsOf[agent], m.agent = append(m.rowsOf[agent], len(m.agent)), append(m.agent, agent)
		}
	}
	for task, count := range need {
		m.task = append(m.task, filled(count, task)...)
	}
	size := len(m.agent)
	if len(m.task) > size {
		return 0, ErrTooFewAgents
	}
	m.task = append(m.task, filled(size-len(m.task), -1)...)
	m.expand(scores)
	m.reduceAndStar()
	for slices.Contains(m.starInCol, -1) {
		if err := m.starOneMore(); err != nil {
			return 0, err
		}
	}
	total := 0.0
	for row, col := range m.starInRow {
		if m.task[col] >= 0 {
			total += scores[m.agent[row]][m.task[col]]
		}
	}
	return total, nil
}

func (m *munkres) expand(scores [][]float64) {
	size := len(m.agent)
	for _, agent := range m.agent {
		line := make([]float64, size)
		for col, task := range m.task {
			if task >= 0 {
				line[col] = -scores[agent][task]
			}
		}
		m.cells = append(m.cells, line)
	}
	m.starInRow, m.starInCol, m.primeInRow = filled(size, -1), filled(size, -1), filled(size, -1)
	m.rowCovered, m.colCovered = make([]bool, size), make([]bool, size)
}

// available reports that no star or prime of the same agent and task is in another row and
// another column. Working it out from the marks is the paper's backtracking: a cell is
// available again as soon as its mark is erased.
func (m *munkres) available(row, col int) bool {
	for _, other := range m.rowsOf[m.agent[row]] {
		for _, marked := range [2]int{m.starInRow[other], m.primeInRow[other]} {
			if other != row && marked >= 0 && marked != col && m.task[col] >= 0 && m.task[marked] == m.task[col] {
				return false
			}
		}
	}
	return true
}

// reduceAndStar is the paper's steps 1 and 2.
func (m *munkres) reduceAndStar() {
	least := filled(len(m.cells), math.Inf(1))
	for _, line := range m.cells {
		rowLeast := slices.Min(line)
		for col := range line {
			line[col] -= rowLeast
			least[col] = min(least[col], line[col])
		}
	}
	for row, line := range m.cells {
		for col := range line {
			if line[col] -= least[col]; line[col] == 0 && m.starInRow[row] < 0 && m.starInCol[col] < 0 && m.available(row, col) {
				m.starInRow[row], m.starInCol[col] = col, row
			}
		}
	}
}

// starOneMore is steps 3 to 6.
func (m *munkres) starOneMore() error {
	for k := range m.cells {
		m.rowCovered[k], m.colCovered[k], m.primeInRow[k] = false, m.starInCol[k] >= 0, -1
	}
	for {
		row, col, least := m.leastUncovered()
		switch {
		case row < 0:
			return ErrEndless
		case least != 0:
			m.shift(least)
		case m.starInRow[row] >= 0:
			m.primeInRow[row], m.rowCovered[row], m.colCovered[m.starInRow[row]] = col, true, false
		default:
			for ; row >= 0; col = m.primeInRow[max(row, 0)] {
				m.starInRow[row], m.starInCol[col], row = col, row, m.starInCol[col]
			}
			return nil
		}
	}
}

// leastUncovered returns the first available uncovered zero, or else the least such cell.
func (m *munkres) leastUncovered() (leastRow, leastCol int, least float64) {
	leastRow, least = -1, math.Inf(1)
	for row, line := range m.cells {
		for col := 0; col < len(line) && !m.rowCovered[row]; col++ {
			if cell := line[col]; !m.colCovered[col] && (cell < least || cell == 0) && m.available(row, col) {
				if leastRow, leastCol, least = row, col, cell; cell == 0 {
					return row, col, 0
				}
			}
		}
	}
	return leastRow, leastCol, least
}

func (m *munkres) shift(by float64) {
	for row, line := range m.cells {
		for col := range line {
			if m.rowCovered[row] && m.colCovered[col] {
				line[col] += by
			} else if !m.rowCovered[row] && !m.colCovered[col] {
				line[col] -= by
			}
		}
	}
}
