// This file has what differs between a file of limits and one of masses: which columns hold the numbers.

package guess

import (
	"fmt"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// Quantity is what the numbers of a Vector stand for.
type Quantity struct {
	plural string
	// heads reports whether a column's heading speaks of the quantity.
	heads func(*column) bool
	// choose picks the minimum and the maximum among several columns of numbers. They may be one column.
	choose func(numbers []*column, body []Record, hints Hints) (least, most *column, err error)
}

// The quantities.
var (
	Limits = Quantity{plural: "limits", heads: (*column).isHeadedAsLimit, choose: limitColumns}
	Masses = Quantity{plural: "masses", heads: (*column).isHeadedAsMass, choose: massColumn}
)

func (c *column) isHeadedAsLimit() bool { return c.isHeaded(leastWord) || c.isHeaded(mostWord) }

func (c *column) isHeadedAsMass() bool {
	return (c.isHeaded(massWord) || c.isHeaded(amountWord) || c.isHeaded(mostWord)) && !c.isID()
}

// massColumn chooses the one column that is headed as masses. The word "mass" itself wins over the others.
func massColumn(numbers []*column, body []Record, hints Hints) (least, most *column, err error) {
	masses := headedBy(numbers, massWord)
	if len(masses) == 0 {
		masses = filter(numbers, (*column).isHeadedAsMass)
	}
	if len(masses) != 1 {
		return nil, nil, fmt.Errorf("line %d: any of %s could be the masses; head the right one Mass",
			body[0].Line, titles(numbers))
	}
	hints.Note("read the masses from %s, and left out %s", titles(masses), titles(without(numbers, masses)))
	return masses[0], masses[0], nil
}

// limitColumns chooses the minimum and the maximum among the columns of numbers: by their headings, or else by their
// order.
func limitColumns(numbers []*column, body []Record, hints Hints) (least, most *column, err error) {
	minimums := headedBy(numbers, leastWord)
	others := without(numbers, minimums)
	maximums := headedBy(others, mostWord)
	switch {
	case len(minimums) == 1 && len(maximums) == 1:
		return minimums[0], maximums[0], nil
	case len(minimums) == 1 && len(others) == 1:
		return minimums[0], others[0], nil
	case len(minimums) == 0 && len(maximums) == 1:
		hints.Note("read the limits from %s, and left out %s", titles(maximums), titles(without(numbers, maximums)))
		return maximums[0], maximums[0], nil
	case len(numbers) == 2 && neverExceeds(numbers[0], numbers[1], body):
		hints.Note("read %s as the minimum and %s as the maximum; headings of min and max settle it",
			numbers[0].title(), numbers[1].title())
		return numbers[0], numbers[1], nil
	}
	return nil, nil, fmt.Errorf("line %d: any of %s could be the limit; head the right one min or max",
		body[0].Line, titles(numbers))
}

// neverExceeds reports whether no record has a greater number in the left column than in the right.
func neverExceeds(left, right *column, body []Record) bool {
	return !some(body, func(rec Record) bool {
		a, aIsNumber := spell.Plain(strings.TrimSpace(CellAt(rec.Cells, left.field)))
		b, bIsNumber := spell.Plain(strings.TrimSpace(CellAt(rec.Cells, right.field)))
		return aIsNumber && bIsNumber && a.Float > b.Float
	})
}
