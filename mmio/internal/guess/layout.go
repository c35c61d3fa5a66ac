// Package guess works out how a table is meant, from a sample of its first lines. Package mmio then parses it.
//
// One rule governs every guess. Where one reading is clearly right, take it and say so in a note. Where two are
// plausible, stop, and name the flag that decides. The words in headings only ever add to what the cells themselves
// show, since a file may be in any language.
package guess

import (
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// Record is a line of the sample, or several if a quoted cell runs over them.
type Record struct {
	// Line and LastLine count from 1.
	Line, LastLine int
	Cells          []string
}

// Hints are what the user has said, as mmio.Options has it. An empty one is left to be guessed.
type Hints struct {
	// Format is "matrix", "edges" or "choices".
	Format string
	// Header and RowNames are "yes" or "no".
	Header, RowNames string
	NameColumn       string
	SkipColumns      []string
	Repeats          string
	// PairColumns and ForbidColumn each say that the table is a list of pairs.
	PairColumns, ForbidColumn string
	// Scale has the words that the user has given costs to.
	Scale *spell.Scale
	// Numbers says that the table is one of plain numbers, such as points.
	Numbers bool
	// Ranks says that the user has given costs to ranks.
	Ranks bool
	// Maximize says that greater numbers are better.
	Maximize bool
	// Sheet says that the table is a workbook's, where an empty column is never one of forbidden pairs.
	Sheet bool
	// Note tells the user what was assumed.
	Note func(format string, args ...any)
}

func isAuto(hint string) bool { return hint == "" || hint == "auto" }

// Kind is what a table holds.
type Kind uint8

// The kinds. A place is what a column of the cost matrix stands for, such as a project that students choose.
const (
	Matrix  Kind = iota // a column for each place, whose cells are costs
	Edges               // a line for each pair
	Choices             // a line for each person, whose cells name places, best first
	Grid                // a column for each place, whose cells are ranks
)

// Layout is how a table is laid out, as far as its first lines show.
type Layout struct {
	Kind Kind
	// Header is the record of the columns' names, if there is one. It is as Pick leaves it.
	Header []string
	// Body is the sample's records after the header, as Pick leaves them. Until the header has been settled, it
	// starts with the record that may be the header.
	Body []Record
	// FirstLine is where the body starts.
	FirstLine int
	// Margin is the number of empty columns to the left of the table.
	Margin int
	// RowNames says that the first cell that is read is the row's name.
	RowNames bool
	// MaybeHeader says that the first row counts from 0, as the header that pandas writes does. Only the whole
	// table can settle whether it is one.
	MaybeHeader bool
	// Separator stands between the choices, if a cell lists several.
	Separator string
	// Scale has the words that stand for costs, if any do.
	Scale *spell.Scale
	// ForbidField, if set, is the cell that may forbid a line's pair. It counts from the margin.
	ForbidField *int
	// Suspects are the columns that the reader must watch for conflicts.
	Suspects []Suspect
	picking

	// hints start as the user's. A step that settles one of them fills it in for the steps after it.
	hints Hints
}

// Find guesses a table's layout.
func Find(sample []Record, hints Hints) (*Layout, error) {
	l := &Layout{hints: hints, Body: sample}
	l.trimMargin()
	l.dropMachineHeaders()
	l.joinHeaderLines()
	if err := l.settleAnswers(); err != nil {
		return nil, err
	}
	l.skipTitles()
	l.trimMargin() // A title may have stood in the margin.
	if len(l.Body) == 0 {
		return l, nil
	}
	l.addCorner()
	if err := l.chooseColumns(); err != nil {
		return nil, err
	}
	if l.Kind == Choices || l.Kind == Grid {
		return l, nil
	}

	if l.Kind == Matrix {
		l.Kind = l.matrixOrEdges()
	}
	if l.Kind == Edges {
		l.findEdgeHeader()
		return l, nil
	}
	l.findHeader()
	l.findRowNames()
	l.noteOtherReadings()
	return l, nil
}

// picking says which of a record's cells are read, if not all are. Its fields count from the margin.
type picking struct {
	// NameFields are the cells that are joined to make a row's name.
	NameFields []int
	// Fields are the cells that are read after the name.
	Fields []int
	// Width is the number of cells that a record may have.
	Width int
}

// Picks reports whether some columns are left out, or moved.
func (p *picking) Picks() bool { return p.Fields != nil }

// Pick appends the cells that are read.
func (p *picking) Pick(to, cells []string) []string {
	if len(p.NameFields) > 0 {
		name := CellAt(cells, p.NameFields[0])
		for _, field := range p.NameFields[1:] {
			name = strings.TrimSpace(name + " " + CellAt(cells, field))
		}
		to = append(to, name)
	}
	for _, field := range p.Fields {
		to = append(to, CellAt(cells, field))
	}
	return to
}

// Holds reports whether a record fits the table. Only a matrix needs every cell that is read: people leave out the
// choices that they do not make.
func (l *Layout) Holds(cells []string) bool {
	if Filled(cells) > l.Width {
		return false
	}
	return l.Kind != Matrix || len(l.Fields) == 0 || len(cells) > l.Fields[len(l.Fields)-1]
}
