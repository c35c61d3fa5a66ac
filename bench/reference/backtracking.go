package reference

// Problem: many-to-many assignment. Each task needs a number of different agents, each agent can take a number of
// different tasks, and the total score is to be the greatest.
//
// Source: KM_B ("Kuhn–Munkres with backtracking"), from Zhu and others, "Solving the Many to Many assignment problem by
// improving the Kuhn–Munkres algorithm with backtracking", Theoretical Computer Science, 2016. It expands the problem
// to a square matrix, with a row for each task that an agent can take, and a column for each agent that a task needs.
// Then it runs Munkres's algorithm, in which a starred zero is a matched pair, and a primed zero is a candidate for an
// augmenting path.
//
// Invariant: no two stars share a row or a column. A cell gets a star or a prime only while it is available, which is
// what keeps an agent from taking the same task twice.
//
// Cost: the paper gives O(K³), for an expanded matrix of side K. Here each search for a zero starts again from the
// first cell, so the bound is O(K⁴) visits to cells.
//
// Departure: where the paper's steps would go on for ever, this code returns ErrEndless.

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
	// cells are the reduced costs.
	cells       [][]float64
	agentOfRow  []int
	rowsOfAgent [][]int
	// taskOfCol is none for the columns that only make the matrix square.
	taskOfCol []int

	// starInRow and primeInRow have the column of a row's mark, or none.
	starInRow, primeInRow []int
	// starInCol has the row of a column's star, or none.
	starInCol              []int
	rowCovered, colCovered []bool
}

// Backtracking is the KM_B of Zhu and others. It gives each task need[j] different agents, and
// each agent at most ability[i] tasks, and returns the total score that it reaches.
func Backtracking(scores [][]float64, ability, need []int) (float64, error) {
	m, err := expand(scores, ability, need)
	if err != nil {
		return 0, err
	}

	m.reduce()
	m.starGreedily()
	for slices.Contains(m.starInCol, none) {
		if err := m.starOneMore(); err != nil {
			return 0, err
		}
	}

	total := 0.0
	for row, col := range m.starInRow {
		if task := m.taskOfCol[col]; task != none {
			total += scores[m.agentOfRow[row]][task]
		}
	}
	return total, nil
}

// expand builds the square matrix. Its costs are the negated scores, and 0 in the columns that have no task.
func expand(scores [][]float64, ability, need []int) (*munkres, error) {
	m := &munkres{rowsOfAgent: make([][]int, len(ability))}
	for agent, count := range ability {
		for range count {
			m.rowsOfAgent[agent] = append(m.rowsOfAgent[agent], len(m.agentOfRow))
			m.agentOfRow = append(m.agentOfRow, agent)
		}
	}
	size := len(m.agentOfRow)

	for task, count := range need {
		m.taskOfCol = append(m.taskOfCol, filled(count, task)...)
	}
	if len(m.taskOfCol) > size {
		return nil, ErrTooFewAgents
	}
	m.taskOfCol = append(m.taskOfCol, filled(size-len(m.taskOfCol), none)...)

	for _, agent := range m.agentOfRow {
		line := make([]float64, size)
		for col, task := range m.taskOfCol {
			if task != none {
				line[col] = -scores[agent][task]
			}
		}
		m.cells = append(m.cells, line)
	}

	m.starInRow = filled(size, none)
	m.primeInRow = filled(size, none)
	m.starInCol = filled(size, none)
	m.rowCovered = make([]bool, size)
	m.colCovered = make([]bool, size)
	return m, nil
}

// available reports that no star or prime of the same agent and task is in another row and
// another column. Working it out from the marks is the paper's backtracking: a cell is
// available again as soon as its mark is erased.
func (m *munkres) available(row, col int) bool {
	task := m.taskOfCol[col]
	if task == none {
		return true
	}
	for _, otherRow := range m.rowsOfAgent[m.agentOfRow[row]] {
		if otherRow == row {
			continue
		}
		for _, marked := range [2]int{m.starInRow[otherRow], m.primeInRow[otherRow]} {
			if marked != none && marked != col && m.taskOfCol[marked] == task {
				return false
			}
		}
	}
	return true
}

// reduce is the paper's step 1. It subtracts each row's minimum, and then each column's.
func (m *munkres) reduce() {
	colLeast := filled(len(m.cells), math.Inf(1))
	for _, line := range m.cells {
		rowLeast := slices.Min(line)
		for col := range line {
			line[col] -= rowLeast
			colLeast[col] = min(colLeast[col], line[col])
		}
	}

	for _, line := range m.cells {
		for col := range line {
			line[col] -= colLeast[col]
		}
	}
}

// starGreedily is step 2. It stars each available zero that has no star in its row or its column.
func (m *munkres) starGreedily() {
	for row, line := range m.cells {
		for col, cell := range line {
			if cell == 0 && m.starInRow[row] == none && m.starInCol[col] == none && m.available(row, col) {
				m.star(row, col)
			}
		}
	}
}

func (m *munkres) star(row, col int) {
	m.starInRow[row] = col
	m.starInCol[col] = row
}

// starOneMore is steps 3 to 6, which add one pair to the matching.
func (m *munkres) starOneMore() error {
	// Step 3: erase the primes, and cover only the columns that have a star.
	for k := range m.cells {
		m.primeInRow[k] = none
		m.rowCovered[k] = false
		m.colCovered[k] = m.starInCol[k] != none
	}

	for {
		row, col, least := m.leastUncovered()
		switch {
		case row == none:
			return ErrEndless
		case least != 0:
			m.makeZero(least)
		case m.starInRow[row] != none:
			// Step 4: prime the zero, and cover its row in place of its star's column.
			m.primeInRow[row] = col
			m.rowCovered[row] = true
			m.colCovered[m.starInRow[row]] = false
		default:
			m.augment(row, col)
			return nil
		}
	}
}

// augment is step 5. It stars a zero in a row that has no star. If that displaces the star of the zero's column,
// the displaced row stars its prime, and so on.
func (m *munkres) augment(row, col int) {
	for {
		displaced := m.starInCol[col]
		m.star(row, col)
		if displaced == none {
			return
		}
		row, col = displaced, m.primeInRow[displaced]
	}
}

// leastUncovered returns the first zero that is uncovered and available, or else the least such cell.
// The row is none if there is no such cell.
func (m *munkres) leastUncovered() (leastRow, leastCol int, least float64) {
	leastRow = none
	least = math.Inf(1)
	for row, line := range m.cells {
		if m.rowCovered[row] {
			continue
		}
		for col, cell := range line {
			isCandidate := !m.colCovered[col] && (cell < least || cell == 0)
			if !isCandidate || !m.available(row, col) {
				continue
			}
			if cell == 0 {
				return row, col, 0
			}
			leastRow, leastCol = row, col
			least = cell
		}
	}
	return leastRow, leastCol, least
}

// makeZero is step 6. It subtracts least from the uncovered cells, and adds it to those that are covered twice.
func (m *munkres) makeZero(least float64) {
	for row, line := range m.cells {
		for col := range line {
			if m.rowCovered[row] && m.colCovered[col] {
				line[col] += least
			} else if !m.rowCovered[row] && !m.colCovered[col] {
				line[col] -= least
			}
		}
	}
}
