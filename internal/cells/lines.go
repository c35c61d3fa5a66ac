// This file remembers which line of a text each cost came from, so that an error can name it.

package cells

import "sort"

// lineRun is a stretch of lines that hold one cost each, but for the last, which may hold more.
// A list of pairs is then one run, however long it is.
type lineRun struct {
	firstCost int // a position
	firstLine int
	lines     int
}

// StartLine says that the next costs come from that line of a text.
func (b *Builder) StartLine(line int) {
	if len(b.runs) > 0 {
		run := &b.runs[len(b.runs)-1]
		hasOneCostEach := len(b.Costs)-run.firstCost == run.lines
		if hasOneCostEach && line == run.firstLine+run.lines {
			run.lines++
			return
		}
	}
	if err := b.checkRoom(runBytes); err != nil {
		return
	}
	b.runs = append(b.runs, lineRun{firstCost: len(b.Costs), firstLine: line, lines: 1})
}

// LineOf is the line of the cost that was added at that position, or 0 if it is not known.
func (b *Builder) LineOf(at int) int {
	after := sort.Search(len(b.runs), func(k int) bool { return b.runs[k].firstCost > at })
	if after == 0 {
		return 0
	}
	run := b.runs[after-1]
	return run.firstLine + min(at-run.firstCost, run.lines-1)
}

// Positions lists where among the entries a pair was added.
func (b *Builder) Positions(row, col int) (found []int) {
	for at := range b.rows {
		if int(b.rows[at]) == row && int(b.cols[at]) == col {
			found = append(found, at)
		}
	}
	return found
}
