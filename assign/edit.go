package assign

import (
	"errors"
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
)

// Op is the kind of an Edit.
type Op string

// The edits. A new row or column takes the next number, and no number is used again.
const (
	AddRow    Op = "add_row"
	AddCol    Op = "add_col"
	SetRow    Op = "set_row"
	SetCol    Op = "set_col"
	RemoveRow Op = "remove_row"
	RemoveCol Op = "remove_col"
	SetCost   Op = "set_cost"
	SetLimits Op = "set_limits"
)

// Edit is one change to a Live problem.
type Edit struct {
	Op Op
	// Row and Col are the numbers of what is set or removed. SetLimits takes one of them, and the other must be -1.
	Row, Col int
	// Costs is a whole row or column: a cost for each of the other side's live numbers, ascending.
	Costs []float64
	// Entries, if not nil, is given in place of Costs, and the pairs that it leaves out are forbidden.
	Entries []Entry
	// Cost is the new cost, for SetCost.
	Cost float64
	// Min and Max, if set, are limits for AddRow, AddCol and SetLimits. SetLimits leaves the other as it is. A new row or
	// column otherwise has the limit that the options gave as one number, or else the default. A maximum that was never
	// given rises with the minimum.
	Min, Max *int
}

// Entry is a cost in a row or column, by the other side's number.
type Entry struct {
	Number int
	Cost   float64
}

// change is an edit that has been checked, and put in the engine's terms: slots, and costs to minimize.
type change struct {
	kind changeKind
	side int
	slot int32
	// entries is a whole row or column, or the one entry of a row that a cellChange has.
	entries []incremental.Entry
	limits  incremental.Limits
}

type changeKind uint8

const (
	lineChange changeKind = iota
	cellChange
	limitsChange
	removal
)

// subject returns the side and the number of the row or column that an edit names.
func (e *Edit) subject() (side, number int, err error) {
	switch e.Op {
	case AddRow, SetRow, RemoveRow, SetCost:
		return rowSide, e.Row, nil
	case AddCol, SetCol, RemoveCol:
		return colSide, e.Col, nil
	case SetLimits:
		if e.Col == -1 {
			return rowSide, e.Row, nil
		}
		if e.Row == -1 {
			return colSide, e.Col, nil
		}
		return 0, 0, errors.New("it is for a row or for a column, so set the other of Row and Col to -1")
	}
	return 0, 0, errors.New(
		"the op must be add_row, add_col, set_row, set_col, remove_row, remove_col, set_cost or set_limits")
}

func (e *Edit) adds() bool { return e.Op == AddRow || e.Op == AddCol }

// changesNumbering reports whether the edit changes more of a side than its costs.
func (e *Edit) changesNumbering(side int) bool {
	ownSide, _, _ := e.subject()
	return ownSide == side && e.Op != SetRow && e.Op != SetCol && e.Op != SetCost
}

// check turns an edit into a change, and makes its effect on the numbering. The costs are not changed yet.
func (l *Live) check(edit Edit) (change, error) {
	side, number, err := edit.subject()
	if err != nil {
		return change{}, err
	}
	own := &l.sides[side]
	if edit.adds() {
		number = own.nextNumber
		own.add(l.newLimits[side])
	}
	position, err := own.find(side, number)
	if err != nil {
		return change{}, err
	}
	if err := own.limits[position].edit(&edit); err != nil {
		return change{}, err
	}

	c := change{side: side, slot: own.slots[position], limits: own.limits[position].Limits}
	switch edit.Op {
	case RemoveRow, RemoveCol:
		c.kind = removal
		l.remove(side, position)
		return c, nil
	case SetLimits:
		c.kind = limitsChange
		return c, nil
	case SetCost:
		c.kind = cellChange
		edit.Costs = nil
		edit.Entries = []Entry{{Number: edit.Col, Cost: edit.Cost}}
	}

	first := len(l.newEntries)
	switch {
	case edit.Entries == nil:
		err = l.addCosts(&c, number, edit.Costs)
	case edit.Costs == nil:
		err = l.addEntries(&c, number, edit.Entries)
	default:
		err = errors.New("give costs or entries, not both")
	}
	c.entries = l.newEntries[first:]
	return c, err
}

// remove takes a row or column out of the numbering, and notes that a row's pairs are to leave the result.
func (l *Live) remove(side, position int) {
	if side == rowSide {
		l.removedRows = append(l.removedRows, l.sides[rowSide].numbers[position])
	}
	l.sides[side].remove(position)
}

// addCosts gives the change of a row or column, which has that number, a cost for each of the other side.
func (l *Live) addCosts(c *change, number int, line []float64) error {
	otherSide := 1 - c.side
	if live := len(l.sides[otherSide].numbers); len(line) != live {
		return fmt.Errorf("the number of costs is %d, but that of live %ss is %d",
			len(line), costs.SideNames[otherSide], live)
	}
	for position, cost := range line {
		if err := l.addCost(c, number, position, cost); err != nil {
			return err
		}
	}
	return nil
}

// addEntries is addCosts for some of the other side. One may be given twice, if it has the same cost.
func (l *Live) addEntries(c *change, number int, entries []Entry) error {
	otherSide := 1 - c.side
	given := make(map[int]float64, len(entries))
	for _, entry := range entries {
		position, err := l.sides[otherSide].find(otherSide, entry.Number)
		if err != nil {
			return err
		}
		if before, repeated := given[entry.Number]; repeated {
			if before != entry.Cost {
				const format = "%s %d is given twice, with costs %v and %v"
				return fmt.Errorf(format, costs.SideNames[otherSide], entry.Number, before, entry.Cost)
			}
			continue
		}
		given[entry.Number] = entry.Cost
		if err := l.addCost(c, number, position, entry.Cost); err != nil {
			return err
		}
	}
	return nil
}

// addCost checks the cost at one of the other side's positions. A line leaves out its forbidden pairs.
func (l *Live) addCost(c *change, number, position int, cost float64) error {
	other := &l.sides[1-c.side]
	row, col := number, other.numbers[position]
	if c.side == colSide {
		row, col = col, row
	}
	cost, err := l.admit(row, col, cost)
	if err != nil {
		return err
	}
	if cost < math.Inf(1) || c.kind == cellChange {
		l.newEntries = append(l.newEntries, incremental.Entry{Slot: other.slots[position], Cost: cost})
	}
	return nil
}

// replaces reports whether an edit sets or removes the cost of a pair.
func (e *Edit) replaces(row, col int) bool {
	switch e.Op {
	case SetRow, RemoveRow:
		return row == e.Row
	case SetCol, RemoveCol:
		return col == e.Col
	case SetCost:
		return row == e.Row && col == e.Col
	}
	return false
}
