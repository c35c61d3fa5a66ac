package cells

import "sort"

// lineRun is a stretch of lines that hold one cost each, but for the last, which may hold more.
// A list of pairs is then one run, however long it is.
type lineRun struct{ firstCost, firstLine, lines int }

// StartLine says that the next costs come from that line of a text.
func (b *Builder) StartLine(line int) {
	if last := len(b.runs) - 1; last >= 0 {
		if run := &b.runs[last]; len(b.Costs)-run.firstCost == run.lines && line == run.firstLine+run.lines {
			run.lines++
			return
		}
	}
	if b.fits(runBytes) {
		b.runs = append(b.runs, lineRun{len(b.Costs), line, 1})
	}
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
