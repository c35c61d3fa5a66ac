package incremental

// This file holds the lines, and the arcs between them.

import "slices"

// Limits are the fewest and the most pairs that a line may be in.
type Limits struct{ Min, Max int32 }

// line is a row or a column.
type line struct {
	side int
	slot int32
}

// arc is a pair, as one of its two ends holds it.
type arc struct {
	partner int32
	// wasUsed says that the pair is in the last answer. If an edit forbids it, it stays an arc at a cost of +Inf until the
	// next answer, in case it is allowed again before then.
	wasUsed bool
	cost    float64
}

// side holds the rows, or the columns, by slot. An empty slot has no arcs, and limits of 0.
type side struct {
	limits       []Limits
	used, unused [][]arc
	dual         []int64
	// ceiling is how far each dual may rise before the line needs more arcs. core.go explains it.
	ceiling []int64
	// isComplete says that all a line's pairs are arcs, so that its ceiling does not matter.
	isComplete []bool
	// level is the dual of the lines that are strictly between their limits.
	level int64
}

// load is a line's number of pairs.
func (s *side) load(slot int32) int32 { return int32(len(s.used[slot])) }

func (s *side) addSlot() {
	s.limits = append(s.limits, Limits{})
	s.used = append(s.used, nil)
	s.unused = append(s.unused, nil)
	s.dual = append(s.dual, 0)
	s.ceiling = append(s.ceiling, 0)
	s.isComplete = append(s.isComplete, false)
}

// graph is the lines and their arcs. Each arc is in a list at both its ends.
type graph struct {
	sides [2]side
	// arcs counts the arcs, and pairs those that are used.
	arcs, pairs int
	// changedRows has the rows whose used arcs may differ from the last answer's.
	changedRows lineSet
}

func (g *graph) slots() int { return len(g.sides[rowSide].dual) + len(g.sides[colSide].dual) }

// partnerOf returns the line at the other end of an arc.
func (x line) partnerOf(a arc) line { return line{side: 1 - x.side, slot: a.partner} }

// list returns a line's used arcs, or its unused ones.
func (g *graph) list(x line, used bool) *[]arc {
	if used {
		return &g.sides[x.side].used[x.slot]
	}
	return &g.sides[x.side].unused[x.slot]
}

// indexOf returns the position in a list of the arc to a partner, or -1.
func indexOf(arcs []arc, partner int32) int {
	for k := range arcs {
		if arcs[k].partner == partner {
			return k
		}
	}
	return -1
}

// find returns a line's arc to a partner, and whether that is used.
func (g *graph) find(x line, partner int32) (a arc, used, found bool) {
	for _, used := range [2]bool{true, false} {
		arcs := *g.list(x, used)
		if k := indexOf(arcs, partner); k >= 0 {
			return arcs[k], used, true
		}
	}
	return arc{}, false, false
}

// link adds an arc at both its ends.
func (g *graph) link(x line, a arc, used bool) {
	own := g.list(x, used)
	*own = append(*own, a)
	other := g.list(x.partnerOf(a), used)
	*other = append(*other, arc{partner: x.slot, wasUsed: a.wasUsed, cost: a.cost})
	g.count(x, a, used, +1)
}

// unlink takes an arc from both its ends. The last of each list takes its place.
func (g *graph) unlink(x line, a arc, used bool) {
	remove(g.list(x, used), a.partner)
	remove(g.list(x.partnerOf(a), used), x.slot)
	g.count(x, a, used, -1)
}

// remove searches from the end, as a loop that empties a list starts there.
func remove(list *[]arc, partner int32) {
	arcs := *list
	last := len(arcs) - 1
	k := last
	for arcs[k].partner != partner {
		k--
	}
	arcs[k] = arcs[last]
	*list = arcs[:last]
}

func (g *graph) count(x line, a arc, used bool, change int) {
	g.arcs += change
	if !used {
		return
	}
	g.pairs += change
	if x.side == rowSide {
		g.changedRows.add(x)
	} else {
		g.changedRows.add(x.partnerOf(a))
	}
}

// flip makes a used arc unused, or an unused one used.
func (g *graph) flip(x line, partner int32) {
	a, used, _ := g.find(x, partner)
	g.unlink(x, a, used)
	g.link(x, a, !used)
}

// Keep makes the present pairs the last answer: those that are to stay if they can.
func (e *Engine) Keep() {
	for len(e.changedRows.lines) > 0 {
		row := e.changedRows.last()
		for _, used := range [2]bool{true, false} {
			for _, a := range slices.Backward(*e.list(row, used)) {
				if a.wasUsed != used {
					e.unlink(row, a, used)
					e.relink(row, arc{partner: a.partner, wasUsed: used, cost: a.cost}, used)
				}
			}
		}
		e.changedRows.dropLast()
	}
}

// relink adds an arc that has been taken out to be changed, unless it is now forbidden, and need not be remembered.
func (g *graph) relink(x line, a arc, used bool) {
	if a.cost < inf || a.wasUsed {
		g.link(x, a, used && a.cost < inf)
	}
}

// lineSet is a stack of different lines.
type lineSet struct {
	lines []line
	has   [2][]bool
}

func (s *lineSet) add(x line) {
	for int(x.slot) >= len(s.has[x.side]) {
		s.has[x.side] = append(s.has[x.side], false)
	}
	if !s.has[x.side][x.slot] {
		s.has[x.side][x.slot] = true
		s.lines = append(s.lines, x)
	}
}

func (s *lineSet) last() line { return s.lines[len(s.lines)-1] }

func (s *lineSet) dropLast() {
	x := s.last()
	s.has[x.side][x.slot] = false
	s.lines = s.lines[:len(s.lines)-1]
}
