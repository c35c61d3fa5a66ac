package assign

import (
	"errors"
	"fmt"
	"math"
	"slices"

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

// numbering maps one side's numbers to the slots that hold them.
type numbering struct {
	// numbers are the live ones, ascending, and slots their slots.
	numbers []int
	slots   []int32
	// numberOf is by slot.
	numberOf []int
	spare    []int32
	next     int
}

func (n *numbering) clone() numbering {
	return numbering{slices.Clone(n.numbers), slices.Clone(n.slots), slices.Clone(n.numberOf), slices.Clone(n.spare), n.next}
}

func (n *numbering) add() (slot int32) {
	if last := len(n.spare) - 1; last >= 0 {
		slot, n.spare = n.spare[last], n.spare[:last]
	} else {
		slot, n.numberOf = int32(len(n.numberOf)), append(n.numberOf, 0)
	}
	n.numbers, n.slots, n.numberOf[slot] = append(n.numbers, n.next), append(n.slots, slot), n.next
	n.next++
	return slot
}

func (n *numbering) find(side, number int) (int, error) {
	k, found := slices.BinarySearch(n.numbers, number)
	switch {
	case found:
		return k, nil
	case number >= 0 && number < n.next:
		return 0, fmt.Errorf("%s %d has been removed", costs.SideNames[side], number)
	}
	return 0, fmt.Errorf("there is no %s %d", costs.SideNames[side], number)
}

func (n *numbering) remove(k int) {
	n.spare = append(n.spare, n.slots[k])
	n.numbers, n.slots = slices.Delete(n.numbers, k, k+1), slices.Delete(n.slots, k, k+1)
}

// change is an edit that has been checked, in slots and in costs to minimize.
type change struct {
	side int
	slot int32
	// entries is a whole row or column, or, for one cell, the row's one entry.
	entries    []incremental.Entry
	cell, used bool
}

// check tests an edit against a numbering, which it updates.
func (l *Live) check(edit Edit, sides *[2]numbering) (c change, err error) {
	number := edit.Row
	if edit.Op == AddCol || edit.Op == SetCol || edit.Op == RemoveCol {
		c.side, number = colSide, edit.Col
	}
	own, k := &sides[c.side], 0
	switch edit.Op {
	case AddRow, AddCol:
		number = own.next
		c.slot = own.add()
	case SetRow, SetCol, RemoveRow, RemoveCol, SetCost:
		if k, err = own.find(c.side, number); err != nil {
			return c, err
		}
		c.slot = own.slots[k]
	default:
		return c, errors.New("the op must be add_row, add_col, set_row, set_col, remove_row, remove_col or set_cost")
	}
	if edit.Op == RemoveRow || edit.Op == RemoveCol {
		own.remove(k)
		return c, nil
	}
	if c.used, c.cell = true, edit.Op == SetCost; c.cell {
		edit.Costs, edit.Entries = nil, []Entry{{edit.Col, edit.Cost}}
	}
	return c, l.checkEntries(&c, number, edit, &sides[1-c.side])
}

func (l *Live) checkEntries(c *change, number int, edit Edit, other *numbering) error {
	c.entries = make([]incremental.Entry, 0, len(edit.Costs)+len(edit.Entries))
	take := func(k int, cost float64) error {
		var cell [2]int
		cell[c.side], cell[1-c.side] = number, other.numbers[k]
		if cost, err := l.admit(cell, cost); err != nil {
			return err
		} else if cost < math.Inf(1) || c.cell {
			c.entries = append(c.entries, incremental.Entry{Slot: other.slots[k], Cost: cost})
		}
		return nil
	}
	switch {
	case edit.Entries != nil && edit.Costs != nil:
		return errors.New("give costs or entries, not both")
	case edit.Entries == nil && len(edit.Costs) != len(other.numbers):
		return fmt.Errorf("there are %d costs for %d live %ss", len(edit.Costs), len(other.numbers), costs.SideNames[1-c.side])
	}
	for k, cost := range edit.Costs {
		if err := take(k, cost); err != nil {
			return err
		}
	}
	given := make(map[int]float64, len(edit.Entries))
	for _, entry := range edit.Entries {
		k, err := other.find(1-c.side, entry.Number)
		if before, repeated := given[entry.Number]; err == nil && !repeated {
			given[entry.Number], err = entry.Cost, take(k, entry.Cost)
		} else if err == nil && before != entry.Cost {
			err = fmt.Errorf("%s %d is given twice, with costs %v and %v", costs.SideNames[1-c.side], entry.Number, before, entry.Cost)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
