// This file splits a line of delimited text into cells, which may be in double quotes.

package mmio

import "strings"

// splitCells appends a line's cells, without the spaces around them. closed is false if a quote is left open.
func splitCells(into []string, line string, delimiter byte) (row []string, closed bool) {
	if delimiter == ' ' {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	}
	for {
		cell, rest, state := cutCell(line, delimiter)
		if state == openQuote {
			return into, false
		}
		into = append(into, cell)
		if state == lastCell {
			return into, true
		}
		line = rest
	}
}

// cellEnd says how a cell ended.
type cellEnd int

const (
	moreCells cellEnd = iota // at a delimiter
	lastCell                 // at the end of the line
	openQuote                // at the end of the line, within quotes
)

// cutCell cuts the first cell from a line.
func cutCell(line string, delimiter byte) (cell, rest string, state cellEnd) {
	for line != "" && line[0] == ' ' {
		line = line[1:]
	}
	quoted := ""
	if line != "" && line[0] == '"' {
		var closed bool
		quoted, line, closed = unquote(line)
		if !closed {
			return "", "", openQuote
		}
	}
	end := strings.IndexByte(line, delimiter)
	if end < 0 {
		return strings.TrimSpace(quoted + line), "", lastCell
	}
	return strings.TrimSpace(quoted + line[:end]), line[end+1:], moreCells
}

// unquote reads the quoted text that a line starts with. Within it, two quotes stand for one.
func unquote(line string) (cell, rest string, closed bool) {
	at := 1
	for {
		next := strings.IndexByte(line[at:], '"')
		if next < 0 {
			return "", "", false
		}
		at += next
		isDoubled := at+1 < len(line) && line[at+1] == '"'
		if !isDoubled {
			return strings.ReplaceAll(line[1:at], `""`, `"`), line[at+1:], true
		}
		at += 2
	}
}
