// This file joins a header of several lines, such as a poll's dates above its times.

package guess

import (
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
)

// joinHeaderLines makes one record of such a header.
func (l *Layout) joinHeaderLines() {
	if l.hints.Header == "no" || l.hints.Numbers {
		return
	}
	top := 0
	for top < len(l.Body) && Filled(l.Body[top].Cells) == 1 {
		top++ // It is a title.
	}
	joined := false
	for top+2 < len(l.Body) && l.continuesHeader(l.Body[top].Cells, l.Body[top+1].Cells, l.Body[top+2].Cells) {
		upper, lower := &l.Body[top], l.Body[top+1]
		upper.Cells = joinHeadings(upper.Cells, lower.Cells)
		upper.LastLine = lower.LastLine
		l.Body = append(l.Body[:top+1], l.Body[top+2:]...)
		joined = true
	}
	if joined {
		l.hints.Note("read lines %d to %d as one header", l.Body[top].Line, l.Body[top].LastLine)
		l.hints.Header = "yes"
	}
}

// continuesHeader reports whether the lower of two lines is the rest of a header, and the upper one is no title.
func (l *Layout) continuesHeader(upper, lower, next []string) bool {
	isAnswer := func(cell string) bool { return isVerdict(cell) || !isNumber(cell) && l.hints.Scale.Has(cell) }
	if Filled(lower) < 2 || !hasOnlyHeadings(upper) || isRankingHeader(lower) || some(lower[1:], isAnswer) {
		return false
	}
	// Where the first column holds costs, a line may well start with a blank.
	lastName := l.Body[len(l.Body)-1].Cells[0]
	if isMark(lastName) || isAnswer(lastName) {
		return false
	}
	isFilled := func(cell string) bool { return cell != "" }
	headings := filter(lower[1:], isFilled)
	groups := upper[1:Filled(upper)]
	areTimes := every(headings, timestamp.MatchString)
	hasNoName := lower[0] == ""
	if !hasOnlyHeadings(lower) {
		// Numbers are headings only under groups, on a line that has no name where the next has one.
		return hasNoName && isText(next[0]) && hasRepeats(groups) && every(headings, isDigits)
	}
	if upper[0] == "" {
		isTitle := l.hints.Sheet && count(groups, isText) == 1 && !areTimes
		headsNames := isOneOf(rowNameHeadings, lower[0]) || areTimes && nameWord.MatchString(names.Folded(lower[0]))
		return !isTitle && (hasNoName || headsNames)
	}
	// With text in its corner, the upper line may be a title that has the delimiter in it.
	sharesCorner := hasNoName || lower[0] == upper[0]
	spansTable := len(upper) >= Filled(lower) && count(groups, isText) > 1 && count(headings, isText) > 1
	return sharesCorner && spansTable && (areTimes || hasRepeats(headings) || hasRepeats(groups))
}

func hasRepeats[T comparable](items []T) bool {
	seen := map[T]bool{}
	for _, item := range items {
		seen[item] = true
	}
	return len(seen) < len(items)
}

// joinHeadings puts each upper heading before the lower one. It also stands for the blanks to its right, as a merged
// cell is saved that way.
func joinHeadings(upper, lower []string) []string {
	joined := make([]string, max(len(upper), len(lower)))
	group := ""
	for field := range joined {
		above, below := CellAt(upper, field), CellAt(lower, field)
		if above == "" && below != "" {
			above = group
		} else if field > 0 {
			group = above
		}
		if above == below {
			below = ""
		}
		joined[field] = strings.TrimSpace(above + " " + below)
	}
	return joined
}
