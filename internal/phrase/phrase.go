// Package phrase puts the solver's messages in the terms that the user gave the problem in.
//
// The solver knows cells by number, and writes an option's name as JSON has it, in back quotes.
package phrase

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/kmd-solver/kmd/assign"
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

// Explain rewrites an error about a cell, row or column, and returns any other as it is.
func (c Cells) Explain(err error) error {
	if line, ok := errors.AsType[lineError](err); ok {
		return errors.New(strings.Replace(err.Error(), line.Error(), line.Named(c.RowNames, c.ColNames), 1))
	}
	cell := new(assign.CellError)
	if !errors.As(err, &cell) {
		return err
	}
	if side, names, k := "row", c.RowNames, max(cell.Row, cell.Col); min(cell.Row, cell.Col) < 0 {
		if cell.Row < 0 {
			side, names = "column", c.ColNames
		}
		subject := side + " point " + name(names, k)
		if c.Locate != nil && c.Locate(cell.Row, cell.Col) != "" {
			subject = c.Locate(cell.Row, cell.Col) + ": " + subject
		}
		return errors.New(strings.Replace(err.Error(), cell.Error(), subject+" "+cell.Problem, 1))
	}
	place := ""
	if c.Locate != nil {
		place = c.Locate(cell.Row, cell.Col)
	}
	subject := fmt.Sprintf("row %s, column %s", name(c.RowNames, cell.Row), name(c.ColNames, cell.Col))
	switch {
	case place == "":
	case c.RowNames == nil && c.ColNames == nil:
		subject = place + ": the cell"
	case c.ColNames == nil:
		subject = place + ": the cell in row " + name(c.RowNames, cell.Row)
	case c.RowNames == nil:
		subject = place + ": the cell in column " + name(c.ColNames, cell.Col)
	default:
		subject = place + ": " + subject
	}
	return errors.New(strings.Replace(err.Error(), cell.Error(), subject+" "+cell.Problem, 1))
}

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
