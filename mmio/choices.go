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

// choice is a place that a row has ranked, from 1, or has refused, with a rank of 0.
type choice struct{ col, rank, field int }

// ranking is the choices that a file holds, from which its matrix is built.
type ranking struct {
	rows [][]choice
	// named says that the places are only those which someone named, and not a grid's columns.
	named bool
}

func parseRankCosts(text string) (costs []cells.Cost, _ error) {
	for word := range strings.SplitSeq(text, ",") {
		cost, ok := spell.Plain(strings.TrimSpace(word))
		if text == "" {
			return nil, nil
		} else if !ok || cost.Float-cost.Float != 0 {
			return nil, fmt.Errorf("--rank-costs is %.40q, but must be numbers with commas between them, such as 1,2,4,8", text)
		}
		costs = append(costs, cost)
	}
	return costs, nil
}

// readChoices reads a line for each person: of the places that they chose, or of each place's rank.
func (r *records) readChoices() error {
	f, l, first, twice := r.file, r.layout, 0, []int{}
	if f.ranking = (&ranking{named: l.Kind == guess.Choices}); l.RowNames {
		first = 1
	}
	places := namer{key: placeKey}
	for k := first; k < len(l.Header) && l.Kind == guess.Grid; k++ {
		places.names = append(places.names, f.keepName(l.Header[k]))
	}
	if _, err := r.eachRecord(func(row []string) (err error) {
		if f.lines = append(f.lines, r.number); l.RowNames {
			f.RowNames = append(f.RowNames, f.keepName(row[0]))
		}
		var own []choice
		if l.Kind == guess.Grid {
			own, err = r.ranksIn(row, first)
		} else if own, err = r.choicesIn(row, first, &places); errors.Is(err, errChosenTwice) {
			twice, err = append(twice, r.number), nil
		}
		f.ranking.rows = append(f.ranking.rows, own)
		return err
	}); err != nil {
		return err
	}
	if len(f.lines) == 0 {
		return errors.New("there are no lines of choices under the header")
	} else if len(twice) > 0 {
		f.note("line %d names a place twice, which counts at its better rank; lines that do: %d", twice[0], len(twice))
	}
	f.noteMaximizedRanks()
	if kept, rows := f.settleRepeats(), f.ranking.rows[:0]; kept != nil {
		for row, own := range f.ranking.rows {
			if kept[row] {
				rows = append(rows, own)
			}
		}
		f.ranking.rows = rows
	}
	f.ColNames = places.names
	f.noteLookAlikes(f.ColNames)
	return f.buildChoices()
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

var errChosenTwice = errors.New("a place is named twice")

// choicesIn gives a cell its column's rank even if one before it is blank.
func (r *records) choicesIn(row []string, first int, places *namer) (own []choice, err error) {
	rank := 0
	for field := first; field < len(row); field++ {
		items := spell.Items(row[field], r.layout.Separator)
		if len(items) == 0 {
			rank++
		}
		for _, item := range items {
			// A place may be called X.
			if rank++; spell.KindOf(item) == spell.Mark && !strings.EqualFold(item, "x") {
				continue
			}
			if col := places.number(r, item); slices.ContainsFunc(own, func(c choice) bool { return c.col == col }) {
				err = errChosenTwice
			} else if own = append(own, choice{col, rank, r.place(field)}); len(own) > mostChoices {
				return nil, r.fail(r.place(field), "the line has over %d choices", mostChoices)
			}
		}
	}
	return own, err
}

// mostChoices is far more than anyone ranks, and keeps the search for repeats short.
const mostChoices = 4096

func (r *records) ranksIn(row []string, first int) (own []choice, _ error) {
	for field := first; field < len(row); field++ {
		cost, isNumber := spell.Number(row[field], spell.Point)
		rank, _ := spell.Rank(row[field])
		if isNumber && cost.Float == float64(int32(cost.Float)) {
			rank = int(cost.Float)
		}
		switch {
		case cost.Kind == cells.Blank:
		case cost.Kind == cells.Absent || rank > 0 && (!isNumber || cost.Float == float64(rank)):
			own = append(own, choice{field - first, rank, r.place(field)})
		default:
			return nil, r.fail(r.place(field), "%.40q is not a rank, such as 1 or 2nd; leave the cell blank, or give --skip-columns", row[field])
		}
	}
	return own, nil
}

func (f *File) buildChoices() (err error) {
	costs, _ := parseRankCosts(f.options.RankCosts) // it has been checked
	f.builder = cells.Builder{Buffer: cells.Buffer{Limit: f.options.MaxBytes}, Maximize: f.builder.Maximize}
	for row, own := range f.ranking.rows {
		f.builder.StartLine(f.lines[row])
		for _, c := range own {
			cost := cells.Integer(int64(c.rank))
			switch {
			case c.rank == 0:
				cost = cells.Cost{Kind: cells.Absent}
			case costs != nil && c.rank > len(costs):
				return fmt.Errorf("line %d, column %d: this is choice %d, but --rank-costs has only %d", f.lines[row], c.field+1, c.rank, len(costs))
			case costs != nil:
				cost = costs[c.rank-1]
			}
			f.builder.AddPair(row, c.col, cost)
		}
	}
	f.Matrix, err = f.builder.Sparse(len(f.lines), len(f.ColNames))
	return err
}

// Rank is the rank, from 1, that a row gave a column in a file of choices, or 0 if it gave none.
func (f *File) Rank(row, col int) int {
	if f.ranking != nil {
		for _, c := range f.ranking.rows[row] {
			if c.col == col {
				return c.rank
			}
		}
	}
	return 0
}

// AddPlaces gives a file of choices these places, in this order and spelling, whether or not anyone
// chose them. If they are all that there are, a choice of another is an error. Other files are left as they are.
func (f *File) AddPlaces(places []string, all bool) error {
	if f.ranking == nil {
		return nil
	}
	var listed []string
	number, moved := map[string]int{}, make([]int, len(f.ColNames))
	add := func(name string) int {
		k, known := number[placeKey(name)]
		if !known {
			k, listed = len(listed), append(listed, name)
			number[placeKey(name)] = k
		}
		return k
	}
	if !f.ranking.named {
		// A grid's columns stay as they are.
		for _, name := range f.ColNames {
			number[placeKey(name)], listed = len(listed), append(listed, name)
		}
		f.ColNames = nil
	}
	for _, name := range places {
		add(name)
	}
	for col, name := range f.ColNames {
		if _, known := number[placeKey(name)]; known || !all {
			moved[col] = add(name)
		} else if err := f.unknownPlace(col, places); err != nil {
			return err
		}
	}
	for _, own := range f.ranking.rows {
		for k := 0; k < len(own) && f.ranking.named; k++ {
			own[k].col = moved[own[k].col]
		}
	}
	f.ColNames = listed
	return f.buildChoices()
}

// unknownPlace is nil if only a line that has been dropped named it.
func (f *File) unknownPlace(col int, places []string) error {
	for row, own := range f.ranking.rows {
		if at := slices.IndexFunc(own, func(c choice) bool { return c.col == col }); at >= 0 {
			return fmt.Errorf("line %d, column %d: %q is not in the file of places; the nearest is %q",
				f.lines[row], own[at].field+1, f.ColNames[col], names.Nearest(f.ColNames[col], places))
		}
	}
	return nil
}
