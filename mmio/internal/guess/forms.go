package guess

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// bookkeepingWord heads the numbers that a form keeps about each answer.
var bookkeepingWord = regexp.MustCompile(`^(status|progress|finished|completed?|(total )?(points|score)|last ?page|seed|response type)$|` +
	`^(duration|time (taken|spent))\b|(latitude|longitude)$|(response|respondent|collector|submission)[ _]?id$`)

// dropMachineHeaders drops the lines of JSON in which some forms repeat their header for other programs.
func (l *Layout) dropMachineHeaders() {
	isJSON := func(cell string) bool { return strings.HasPrefix(cell, "{") && json.Valid([]byte(cell)) }
	const mostHeaders = 4
	for k := 1; k < min(mostHeaders, len(l.Body)); k++ {
		cells := l.Body[k].Cells
		if !slices.ContainsFunc(cells[:Filled(cells)], func(cell string) bool { return !isJSON(cell) }) {
			l.Note("skipped line %d, which holds a program's names for the columns", l.Body[k].Line)
			l.Body[k-1].LastLine = l.Body[k].LastLine
			l.Body = slices.Delete(l.Body, k, k+1)
			return
		}
	}
}

// checkNoBookkeeping stops at numbers that would be read as costs, but may only describe the line: those that stand apart
// from the rest, before the names, and those that a form heads as its own.
func (t *table) checkNoBookkeeping(named, costs []*traits, isForm bool) error {
	if t.Format == "matrix" || t.Numbers || t.header == nil {
		return nil
	}
	doubtful := those(costs, func(own *traits) bool {
		standsApart := len(named) > 0 && own.field < named[0].field && named[0].field < costs[len(costs)-1].field
		return !own.isEmpty() && (standsApart && (isForm || t.named == nil) || isForm && own.headed(bookkeepingWord))
	})
	if len(doubtful) == 0 || len(doubtful) == len(costs) {
		return nil
	}
	var numbers []string
	for _, own := range slices.Concat(without(t.all, slices.Concat(t.open, t.named)), doubtful) {
		numbers = append(numbers, strconv.Itoa(t.Margin+own.field+1))
	}
	return fmt.Errorf("line %d: the numbers in %s may not be costs; give --skip-columns %s to leave them out, "+
		"or --input matrix to read them", t.FirstLine, titles(doubtful), strings.Join(numbers, ","))
}
