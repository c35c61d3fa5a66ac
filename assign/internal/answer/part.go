// This file maps the answer of an inner problem, which a reduction made, back to the outer one's numbers.

package answer

import "github.com/kmd-solver/kmd/assign/internal/costs"

// Part says where an inner problem's rows and columns lie in the outer problem. The zero Part says that
// they are numbered alike.
type Part struct {
	// Picked has the outer number of each of the inner problem's rows, and of each of its columns.
	// A nil list means that the side keeps its numbers.
	Picked [2][]int32
	// Flipped says that the inner problem's rows are the outer one's columns.
	Flipped bool
}

// Side is the outer problem's side for one of the inner problem's. The reverse holds too.
func (p Part) Side(side int) int {
	if p.Flipped {
		return 1 - side
	}
	return side
}

// outerPair returns the outer row and column of an inner pair.
func (p *Part) outerPair(row, col int32) (int32, int32) {
	row = int32(costs.Pick(p.Picked[costs.RowSide], int(row)))
	col = int32(costs.Pick(p.Picked[costs.ColSide], int(col)))
	if p.Flipped {
		return col, row
	}
	return row, col
}

// Absorb adds an inner answer's pairs and alternatives, which it renumbers. It takes over the alternatives'
// memory. With withDuals it copies the duals too, so the answer must already have one for each row and column.
func (a *Answer[W]) Absorb(inner *Answer[W], part Part, withDuals bool) {
	for k := range inner.Pairs {
		pair := &inner.Pairs[k]
		row, col := part.outerPair(pair.Row, pair.Col)
		a.Add(row, col, pair.Cost)
	}
	a.Amounts = append(a.Amounts, inner.Amounts...)

	for _, pairs := range inner.Alternatives {
		for k, pair := range pairs {
			pairs[k].Row, pairs[k].Col = part.outerPair(pair.Row, pair.Col)
		}
		a.Alternatives = append(a.Alternatives, pairs)
	}

	if withDuals {
		for side := range inner.Duals {
			outerDuals := a.Duals[part.Side(side)]
			for k, dual := range inner.Duals[side] {
				outerDuals[costs.Pick(part.Picked[side], k)] = dual
			}
		}
	}

	a.Approximate = a.Approximate || inner.Approximate
}

// Absorb takes over the conflict, if there is one, of an inner problem that has all of the outer one's rows
// and columns.
func (c *Conflict) Absorb(inner *Conflict, part Part, rows, cols int) {
	if inner.ShortBy == 0 {
		return
	}

	c.Begin(rows, cols, inner.ShortBy)
	c.NeedySide = part.Side(inner.NeedySide)
	c.Kind = inner.Kind
	for side, marks := range inner.Marked {
		outerMarks := c.Marked[part.Side(side)]
		for k, marked := range marks {
			outerMarks[costs.Pick(part.Picked[side], k)] = marked
		}
	}
}
