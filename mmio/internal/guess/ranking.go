// This file recognises ranked choices. They come in three forms: a grid, with a column of ranks for each place;
// a column for each rank, whose cells name places; and one column whose cells are lists of places.

package guess

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// findRanking picks the columns of choices or ranks, if the table has them.
func (t *table) findRanking() (found bool, err error) {
	if len(t.Body) == 1 && t.hints.Format != "choices" && isRankingHeader(t.Body[0].Cells) {
		return false, fmt.Errorf("line %d: there are no lines of choices under the header", t.FirstLine)
	}
	kind, ranking, err := t.rankingColumns()
	if kind == Matrix || err != nil {
		return false, err
	}
	if kind == Grid && t.headings == nil {
		return false, fmt.Errorf("line %d: a grid of ranks needs a header that names the places; see --header",
			t.FirstLine)
	}

	t.Kind = kind
	named := t.nameColumns(without(t.undecided, ranking))
	places := placeNames(ranking)
	if kind == Choices {
		t.settleHeader(ranking)
		t.pick("choices, best first,", named, ranking)
	} else {
		t.pick("ranks", named, ranking)
	}
	t.RowNames = len(named) > 0
	if t.headings != nil {
		t.takeHeader()
		copy(t.Header[len(t.Header)-len(places):], places)
	}
	return true, nil
}

// rankingColumns returns the columns of a Grid or of Choices. The kind is Matrix if there are neither.
func (t *table) rankingColumns() (Kind, []*column, error) {
	if grid := t.gridColumns(); grid != nil {
		return Grid, grid, nil
	}
	// If the user has given costs to ranks and no columns name places, the numbers are ranks.
	if t.hints.Ranks && t.hints.Format != "choices" {
		wordsAreNames := count(t.undecided, (*column).isWords) <= 1
		if wordsAreNames && t.numberedChoices() == nil {
			return Grid, filter(t.undecided, func(c *column) bool { return !c.isText() && !t.isLineNumbers(c) }), nil
		}
	}
	choices, err := t.choiceColumns()
	if choices == nil {
		return Matrix, nil, err
	}
	return Choices, choices, nil
}

// gridColumns returns the columns whose cells are ranks, or nil.
func (t *table) gridColumns() []*column {
	series := longestSeries(t.undecided)
	ranked := filter(t.undecided, func(c *column) bool { return c.isRanks() && !c.isHeaded(classWord) })
	if len(ranked) == 0 {
		if t.holdsBareRanks(series) {
			return series
		}
		return nil
	}
	// A single such column may be a matrix's names, which are "Choice 1" and so on.
	if len(ranked) == 1 && (ranked[0].field == 0 || count(t.undecided, (*column).isNumbers) > 1) {
		return nil
	}
	if some(ranked, func(c *column) bool { return slices.Contains(series, c) }) {
		return series
	}

	// An empty column is a place that nobody chose, unless it comes after the grid and asks a question.
	first := ranked[0].field
	last := ranked[len(ranked)-1].field
	return filter(t.undecided, func(c *column) bool {
		isLaterQuestion := c.field > last && strings.ContainsAny(c.heading, "?？:")
		isUnchosen := c.isEmpty() && c.heading != "" && c.field >= first && !isLaterQuestion
		return isUnchosen || slices.Contains(ranked, c)
	})
}

// holdsBareRanks reports whether a form's series of n columns is a grid of plain numbers. They are ranks if they run
// from 1 to n, and hardly any line has one twice.
func (t *table) holdsBareRanks(series []*column) bool {
	isForm := some(t.undecided, (*column).isTimestamps)
	expectsRanks := (isForm || t.hints.Format == "choices") && !t.hints.Maximize
	if !expectsRanks || !differWithinLines(series, t.rows) {
		return false
	}
	isRank := func(cell string) bool {
		n, err := strconv.Atoi(cell)
		return err == nil && n >= 1 && n <= len(series)
	}
	return every(series, func(c *column) bool {
		// Under "Question [1st choice]", the numbers stand for places.
		_, place, _ := splitHeading(c.heading)
		return !isSureRank(place) && every(c.cells, isRank)
	})
}

// differWithinLines reports whether there are several columns, and at most a quarter of the lines have the same cell
// in two of them.
func differWithinLines(columns []*column, rows []Record) bool {
	hasRepeat := func(rec Record) bool {
		seen := map[string]bool{}
		for _, c := range columns {
			cell := CellAt(rec.Cells, c.field)
			if isMark(cell) {
				continue
			}
			key := names.Folded(cell)
			if seen[key] {
				return true
			}
			seen[key] = true
		}
		return false
	}
	return len(columns) > 1 && 4*count(rows, hasRepeat) <= len(rows)
}

// settleHeader looks again at a first line that was taken for a header. It is not one if it makes a choice that a
// later line makes too.
func (t *table) settleHeader(choices []*column) {
	if !isAuto(t.hints.Header) || t.headings == nil {
		return
	}
	later := nameSet{}
	for _, rec := range t.rows {
		for _, place := range t.placesIn(rec.Cells, choices) {
			later[names.Folded(place)] = true
		}
	}
	if some(t.placesIn(t.headings, choices), later.has) {
		t.headings = nil
		t.rows = t.Body
		for _, c := range t.all {
			c.heading = ""
		}
		return
	}

	isSurelyHeader := some(t.all, func(c *column) bool {
		return c.isHeaded(nameWord) || spell.SpeaksOfChoices(c.heading) || c.isTimestamps()
	})
	if !isSurelyHeader {
		t.hints.Note("read line %d as a header; --header no reads it as choices", t.FirstLine)
	}
}

// placesIn returns the places that a record names in these columns.
func (t *table) placesIn(cells []string, choices []*column) (places []string) {
	for _, c := range choices {
		places = append(places, spell.Items(CellAt(cells, c.field), t.Separator)...)
	}
	return places
}
