// This file reads ranked choices, as a form collects them, and turns their ranks into costs.

package mmio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/guess"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// choice is a place that a row has ranked or refused.
type choice struct {
	// col is the place's column in the matrix.
	col int
	// rank counts from 1, or is refused.
	rank int
	// field is where in its line the choice was written, from 0.
	field int
}

// refused is the rank of a place that a row has marked as forbidden.
const refused = 0

// indexOfPlace returns the index of the choice of that column, or -1.
func indexOfPlace(choices []choice, col int) int {
	return slices.IndexFunc(choices, func(c choice) bool { return c.col == col })
}

// ranking is the choices that a file holds, from which its matrix is built.
type ranking struct {
	rows [][]choice
	// named says that the places are only those which someone named, and not a grid's columns.
	named bool
}

// parseRankCosts reads Options.RankCosts. It returns nil if there are none.
func parseRankCosts(text string) ([]cells.Cost, error) {
	if text == "" {
		return nil, nil
	}
	var costs []cells.Cost
	for word := range strings.SplitSeq(text, ",") {
		cost, ok := spell.Plain(strings.TrimSpace(word))
		if !ok || !cells.IsFinite(cost.Float) {
			return nil, fmt.Errorf(
				"--rank-costs is %.40q, but must be numbers with commas between them, such as 1,2,4,8", text)
		}
		costs = append(costs, cost)
	}
	return costs, nil
}

// readChoices reads a line for each person. It lists the places that they chose or, in a grid, each place's rank.
func (r *records) readChoices() error {
	f := r.file
	isGrid := r.layout.Kind == guess.Grid
	f.ranking = &ranking{named: !isGrid}
	first := r.firstValueField()

	places := namer{key: placeKey}
	if isGrid {
		for field := first; field < len(r.layout.Header); field++ {
			places.names = append(places.names, f.keepName(r.layout.Header[field]))
		}
	}

	var linesWithRepeats []int
	_, err := r.eachRecord(func(row []string) (err error) {
		r.startRow(row)
		var choices []choice
		var repeats bool
		if isGrid {
			choices, err = r.ranksIn(row, first)
		} else {
			choices, repeats, err = r.choicesIn(row, first, &places)
		}
		if repeats {
			linesWithRepeats = append(linesWithRepeats, r.number)
		}
		f.ranking.rows = append(f.ranking.rows, choices)
		return err
	})
	if err != nil {
		return err
	}
	if len(f.lines) == 0 {
		return errors.New("there are no lines of choices under the header")
	}

	if len(linesWithRepeats) > 0 {
		f.note("line %d names a place twice, which counts at its better rank; lines that do: %d",
			linesWithRepeats[0], len(linesWithRepeats))
	}
	f.noteMaximizedRanks()
	kept := f.settleRepeats()
	if kept != nil {
		f.ranking.keepRows(kept)
	}
	f.ColNames = places.names
	f.noteLookAlikes(f.ColNames)
	return f.buildChoices()
}

// keepRows drops the rows for which kept is false.
func (r *ranking) keepRows(kept []bool) {
	rows := r.rows[:0]
	for row, choices := range r.rows {
		if kept[row] {
			rows = append(rows, choices)
		}
	}
	r.rows = rows
}

func (f *File) noteMaximizedRanks() {
	if f.options.Maximize && f.options.RankCosts == "" {
		f.note("a choice costs its rank, so `maximize` looks for the worst; --rank-costs gives the ranks scores")
	}
}

// placeKey is the same for the spellings of one place. pandas writes room 101 as 101.0 in a column that has blanks.
func placeKey(name string) string {
	whole, isDecimal := strings.CutSuffix(name, ".0")
	if isDecimal && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return names.Folded(name)
}

// choicesIn reads the places that a line names, best first, from that field on. A blank cell uses up its rank, so
// that the cells after it keep the ranks of their columns. repeats says that some place was named twice.
func (r *records) choicesIn(row []string, first int, places *namer) (choices []choice, repeats bool, err error) {
	rank := 0
	for field := first; field < len(row); field++ {
		items := spell.Items(row[field], r.layout.Separator)
		if len(items) == 0 {
			rank++
		}
		for _, item := range items {
			rank++
			if isMarkOtherThanX(item) { // A place may be called X.
				continue
			}
			col := places.number(r, item)
			if indexOfPlace(choices, col) >= 0 {
				repeats = true
				continue
			}
			choices = append(choices, choice{col: col, rank: rank, field: r.fieldInLine(field)})
			if len(choices) > mostChoices {
				return nil, false, r.fail(r.fieldInLine(field), "the line has over %d choices", mostChoices)
			}
		}
	}
	return choices, repeats, nil
}

// isMarkOtherThanX reports whether a cell is blank, or is a mark such as "-" or "n/a".
func isMarkOtherThanX(cell string) bool {
	return spell.KindOf(cell) == spell.Mark && !strings.EqualFold(cell, "x")
}

// mostChoices is far more than anyone ranks, and keeps the search for repeats short.
const mostChoices = 4096

// ranksIn reads a line of a grid, in which each cell from that field on is the rank of its column's place.
func (r *records) ranksIn(row []string, first int) ([]choice, error) {
	var choices []choice
	for field := first; field < len(row); field++ {
		cost, isNumber := spell.Number(row[field], spell.Point)
		if cost.Kind == cells.Blank {
			continue
		}
		rank, _ := spell.Rank(row[field])
		if isNumber && cost.Float == float64(int32(cost.Float)) {
			rank = int(cost.Float)
		}

		isRank := rank > 0 && (!isNumber || cost.Float == float64(rank))
		if !isRank && cost.Kind != cells.Absent {
			return nil, r.fail(r.fieldInLine(field),
				"%.40q is not a rank, such as 1 or 2nd; leave the cell blank, or give --skip-columns", row[field])
		}
		choices = append(choices, choice{col: field - first, rank: rank, field: r.fieldInLine(field)})
	}
	return choices, nil
}

// buildChoices makes the matrix from the ranking, in place of any earlier one.
func (f *File) buildChoices() (err error) {
	rankCosts, _ := parseRankCosts(f.options.RankCosts) // Options.Check has reported any error.
	f.builder = cells.Builder{Buffer: cells.Buffer{Limit: f.options.MaxBytes}, Maximize: f.builder.Maximize}
	for row, choices := range f.ranking.rows {
		f.builder.StartLine(f.lines[row])
		for _, c := range choices {
			var cost cells.Cost
			switch {
			case c.rank == refused:
				cost = cells.Cost{Kind: cells.Absent}
			case rankCosts == nil:
				cost = cells.Integer(int64(c.rank))
			case c.rank <= len(rankCosts):
				cost = rankCosts[c.rank-1]
			default:
				return fmt.Errorf("line %d, column %d: this is choice %d, but --rank-costs has only %d",
					f.lines[row], c.field+1, c.rank, len(rankCosts))
			}
			f.builder.AddPair(row, c.col, cost)
		}
	}
	f.Matrix, err = f.builder.Sparse(len(f.lines), len(f.ColNames))
	return err
}

// Rank is the rank, from 1, that a row gave a column in a file of choices, or 0 if it gave none.
func (f *File) Rank(row, col int) int {
	if f.ranking == nil {
		return 0
	}
	choices := f.ranking.rows[row]
	at := indexOfPlace(choices, col)
	if at < 0 {
		return 0
	}
	return choices[at].rank
}

// AddPlaces gives a file of choices these places, in this order and spelling, whether or not anyone
// chose them. If they are all that there are, a choice of another is an error. Other files are left as they are.
func (f *File) AddPlaces(places []string, all bool) error {
	if f.ranking == nil {
		return nil
	}
	list := placeList{colOf: map[string]int{}}
	if !f.ranking.named {
		// A grid's columns stay as they are, and new places follow them.
		for _, name := range f.ColNames {
			list.add(name)
		}
	}
	for _, name := range places {
		list.findOrAdd(name)
	}
	if f.ranking.named {
		if err := f.moveChoices(&list, places, all); err != nil {
			return err
		}
	}
	f.ColNames = list.names
	return f.buildChoices()
}

// placeList is the columns of a matrix of choices, while they are put in a new order.
type placeList struct {
	names []string
	// colOf finds a column by the placeKey of its name.
	colOf map[string]int
}

func (l *placeList) add(name string) (col int) {
	col = len(l.names)
	l.names = append(l.names, name)
	l.colOf[placeKey(name)] = col
	return col
}

func (l *placeList) findOrAdd(name string) (col int) {
	if col, listed := l.colOf[placeKey(name)]; listed {
		return col
	}
	return l.add(name)
}

// moveChoices points each choice at its place's column in the list. A place that the list lacks is added to it,
// unless the given places are all that there are.
func (f *File) moveChoices(list *placeList, places []string, all bool) error {
	newCol := make([]int, len(f.ColNames))
	for col, name := range f.ColNames {
		_, listed := list.colOf[placeKey(name)]
		if listed || !all {
			newCol[col] = list.findOrAdd(name)
		} else if err := f.checkNotChosen(col, places); err != nil {
			return err
		}
	}
	for _, choices := range f.ranking.rows {
		for k := range choices {
			choices[k].col = newCol[choices[k].col]
		}
	}
	return nil
}

// checkNotChosen reports the first choice of a column that is not among the places. There is none if the only lines
// that named it have been dropped as repeats.
func (f *File) checkNotChosen(col int, places []string) error {
	name := f.ColNames[col]
	for row, choices := range f.ranking.rows {
		if at := indexOfPlace(choices, col); at >= 0 {
			return fmt.Errorf("line %d, column %d: %q is not in the file of places; the nearest is %q",
				f.lines[row], choices[at].field+1, name, names.Nearest(name, places))
		}
	}
	return nil
}
