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
)

// Edit is one change to a Live problem.
type Edit struct {
	Op Op
	// Row and Col are the numbers of what is set or removed.
	Row, Col int
	// Costs is a whole row or column: a cost for each of the other side's live numbers, ascending.
	Costs []float64
	// Entries, if not nil, is given in place of Costs, and the pairs that it leaves out are forbidden.
	Entries []Entry
	// Cost is the new cost, for SetCost.
	Cost float64
}

// Entry is a cost in a row or column, by the other side's number.
type Entry struct {
	Number int
	Cost   float64
}

// change is an edit that has been checked, and put in the engine's terms: slots, and costs to minimize.
type change struct {
	side int
	slot int32
	// entries is a whole row or column, or the one entry of a row that isCell changes.
	entries []incremental.Entry
	isCell  bool
	// inUse is false for a change that empties the slot.
	inUse bool
}

// check turns an edit into a change, and makes its effect on the numbering. The costs are not changed yet.
func (l *Live) check(edit Edit) (change, error) {
	c := change{side: rowSide, inUse: true}
	number := edit.Row
	if edit.Op == AddCol || edit.Op == SetCol || edit.Op == RemoveCol {
		c.side = colSide
		number = edit.Col
	}

	own := &l.sides[c.side]
	switch edit.Op {
	case AddRow, AddCol:
		number = own.nextNumber
		c.slot = own.add()
	case SetRow, SetCol, SetCost, RemoveRow, RemoveCol:
		position, err := own.find(c.side, number)
		if err != nil {
			return c, err
		}
		c.slot = own.slots[position]
		if edit.Op == RemoveRow || edit.Op == RemoveCol {
			own.remove(position)
			c.inUse = false
			return c, nil
		}
	default:
		return c, errors.New("the op must be add_row, add_col, set_row, set_col, remove_row, remove_col or set_cost")
	}

	if edit.Op == SetCost {
		c.isCell = true
		edit.Costs = nil
		edit.Entries = []Entry{{Number: edit.Col, Cost: edit.Cost}}
	}
	c.entries = make([]incremental.Entry, 0, len(edit.Costs)+len(edit.Entries))
	var err error
	switch {
	case edit.Entries == nil:
		err = l.addCosts(&c, number, edit.Costs)
	case edit.Costs == nil:
		err = l.addEntries(&c, number, edit.Entries)
	default:
		err = errors.New("give costs or entries, not both")
	}
	return c, err
}

// addCosts gives the change of a row or column, which has that number, a cost for each of the other side.
func (l *Live) addCosts(c *change, number int, line []float64) error {
	otherSide := 1 - c.side
	if live := len(l.sides[otherSide].numbers); len(line) != live {
		return fmt.Errorf("there are %d costs for %d live %ss", len(line), live, costs.SideNames[otherSide])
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
	if cost < math.Inf(1) || c.isCell {
		c.entries = append(c.entries, incremental.Entry{Slot: other.slots[position], Cost: cost})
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
