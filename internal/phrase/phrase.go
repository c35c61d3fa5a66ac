// Package phrase puts the solver's messages in the terms that the user gave the problem in.
//
// The solver knows cells by number, and writes an option's name as JSON has it, in back quotes.
package phrase

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Cells says what is known of a matrix's cells besides their numbers. Any of it may be nil.
type Cells struct {
	RowNames, ColNames []string
	// Locate gives a cell's place in a text, or "".
	Locate func(row, col int) string
}

// lineError is about a row or column, which it can call by name.
type lineError interface {
	error
	Named(rowNames, colNames []string) string
}

// ExplainLine rewrites an error about a row or column to use its name, and returns any other error as it is.
func (c Cells) ExplainLine(err error) error {
	if line, ok := errors.AsType[lineError](err); ok {
		return Reword(err, line, line.Named(c.RowNames, c.ColNames))
	}
	return err
}

// Reword returns an error that reads like err, with new words in place of those of its cause.
func Reword(err, cause error, words string) error {
	return errors.New(strings.Replace(err.Error(), cause.Error(), words, 1))
}

// Subject names a cell as the subject of a sentence, after its place in the text if that is known.
// A negative column stands for the row's point, and a negative row for the column's point.
func (c Cells) Subject(row, col int) string {
	place := ""
	if c.Locate != nil {
		place = c.Locate(row, col)
	}
	if place == "" {
		return c.inFull(row, col)
	}

	// Beside a place in the text, only names add anything. Numbers counted from 0 would confuse.
	isPoint := row < 0 || col < 0
	switch {
	case isPoint || c.RowNames != nil && c.ColNames != nil:
		return place + ": " + c.inFull(row, col)
	case c.RowNames != nil:
		return place + ": the cell in row " + name(c.RowNames, row)
	case c.ColNames != nil:
		return place + ": the cell in column " + name(c.ColNames, col)
	}
	return place + ": the cell"
}

// inFull names a cell or a point without the help of its place in the text.
func (c Cells) inFull(row, col int) string {
	switch {
	case row < 0:
		return "column point " + name(c.ColNames, col)
	case col < 0:
		return "row point " + name(c.RowNames, row)
	}
	return fmt.Sprintf("row %s, column %s", name(c.RowNames, row), name(c.ColNames, col))
}

// name returns the k-th name in quotes, or the number if there is no such name.
func name(names []string, k int) string {
	if k < len(names) {
		return fmt.Sprintf("%q", names[k])
	}
	return fmt.Sprint(k)
}

// quoted matches an option's name, or a quoted text of the user's, inside which nothing is one.
var quoted = regexp.MustCompile("`[a-z_]+`" + `|"(?:[^"\\]|\\.)*"`)

// Options replaces each option's name in a message by what spell makes of it.
func Options(message string, spell func(name string) string) string {
	return quoted.ReplaceAllStringFunc(message, func(found string) string {
		if found[0] == '"' {
			return found
		}
		return spell(strings.Trim(found, "`"))
	})
}
