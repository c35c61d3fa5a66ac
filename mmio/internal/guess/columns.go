package guess

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// lookedColumns is how many columns at each end of a wide table are looked at; the rest hold costs.
const lookedColumns = 128

// picking says which of a record's cells are read, if not all are.
type picking struct {
	// NameFields are joined to make a row's name, and Fields follow it. Both count from the margin.
	NameFields, Fields []int
	// Width is the number of cells that a record may have.
	Width int
}

// Picks reports whether some columns are left out, or moved.
func (p *picking) Picks() bool { return p.Fields != nil }

// Holds reports whether a record has the table's cells. People leave out the choices that they do not make.
func (l *Layout) Holds(cells []string) bool {
	return Filled(cells) <= l.Width && (l.Kind != Matrix || len(l.Fields) == 0 || len(cells) > l.Fields[len(l.Fields)-1])
}

// Pick appends the cells that are read.
func (p *picking) Pick(to, cells []string) []string {
	at := func(field int) string {
		if field < len(cells) {
			return cells[field]
		}
		return ""
	}
	for k, field := range p.NameFields {
		if k == 0 {
			to = append(to, at(field))
		} else {
			to[len(to)-1] = strings.TrimSpace(to[len(to)-1] + " " + at(field))
		}
	}
	for _, field := range p.Fields {
		to = append(to, at(field))
	}
	return to
}

// table is the sample, column by column, while their roles are settled.
type table struct {
	*Layout
	header []string
	body   []Record
	// all has every column, and open those that the user's flags have not settled.
	all, open, named []*traits
}

// chooseColumns finds choices, and leaves out what holds no costs. It picks nothing in a plain table.
func (l *Layout) chooseColumns() error {
	t, err := l.newTable()
	if err != nil {
		return err
	}
	if l.Format != "edges" && l.Format != "matrix" && !l.Numbers {
		if found, err := t.findRanking(); found || err != nil {
			return err
		}
	}
	if l.Format == "choices" {
		return fmt.Errorf("line %d: no column holds choices; see --header, --name-column and --delimiter", l.FirstLine)
	}
	if found, err := t.findPairs(); found || err != nil {
		return err
	}
	return t.findCosts()
}

func (l *Layout) newTable() (*table, error) {
	t, first := &table{Layout: l, body: l.Body}, l.Body[0].Cells
	headed := l.Hints.Header == "yes" || isAuto(l.Hints.Header) && len(l.Body) > 1 && looksLikeHeader(first, l.Body[1].Cells)
	if headed {
		t.header, t.body = first, l.Body[1:]
	}
	for _, rec := range l.Body {
		l.Width = max(l.Width, Filled(rec.Cells))
	}
	for field := range l.Width {
		body := t.body
		if field >= lookedColumns && field < l.Width-lookedColumns {
			body = nil
		}
		t.all = append(t.all, newTraits(field, t.header, body))
	}
	skipped, err := t.called("--skip-columns", l.SkipColumns)
	if err == nil && l.NameColumn != "" {
		t.named, err = t.called("--name-column", strings.Split(l.NameColumn, ","))
	}
	t.open = without(t.all, slices.Concat(skipped, t.named))
	return t, err
}

// looksLikeHeader is for a first look at the columns. It may be revised once they are known.
func looksLikeHeader(first, second []string) bool {
	for k, cell := range first {
		if stamp.MatchString(cell) && k < len(second) && stamp.MatchString(second[k]) || email.MatchString(cell) {
			return false
		}
	}
	numbers := countKind(first, spell.Numeral)
	return mostlyText(first) && (numbers == 0 || len(first) > 2 && first[0] == "") ||
		len(first) > 1 && nameWord.MatchString(names.Folded(first[0]+" "+first[1])) && numbers < countKind(second, spell.Numeral)+2 && !nameWord.MatchString(names.Folded(second[0]))
}

// called finds columns by their headings, which may have commas in them, or by their numbers.
func (t *table) called(flag string, wanted []string) (found []*traits, _ error) {
	for len(wanted) > 0 {
		taken, matches := len(wanted), []*traits(nil)
		for ; taken > 0; taken-- {
			name := names.Folded(strings.Join(wanted[:taken], ","))
			if matches = those(t.all, func(own *traits) bool { return name != "" && names.Folded(t.headingOf(own)) == name }); matches != nil {
				break
			}
		}
		if number, err := strconv.Atoi(strings.TrimSpace(wanted[0])); matches == nil && err == nil && number > t.Margin && number <= t.Margin+len(t.all) {
			taken, matches = 1, t.all[number-t.Margin-1:][:1]
		} else if matches == nil {
			return nil, fmt.Errorf("%s: there is no column %q; the nearest heading is %q, and the numbers run from %d to %d",
				flag, wanted[0], names.Nearest(wanted[0], t.Body[0].Cells), t.Margin+1, t.Margin+len(t.all))
		}
		found, wanted = append(found, matches...), wanted[taken:]
	}
	return found, nil
}

func (t *table) headingOf(own *traits) string {
	if first := t.Body[0].Cells; t.Hints.Header != "no" && own.field < len(first) {
		return first[own.field]
	}
	return ""
}

// nameColumns chooses among the columns that hold no costs: a first and a last name, a name, or an address.
func (t *table) nameColumns(spare []*traits) []*traits {
	if t.named != nil || t.Hints.RowNames == "no" {
		return t.named
	}
	words := those(spare, func(own *traits) bool { return own.isWords() && !own.isRemarks() && 2*len(own.cells) > own.rows })
	headed := those(words, func(own *traits) bool { return own.headed(nameWord) })
	keys := those(words, (*traits).isKey)
	oneWord := func(own *traits) bool {
		return !slices.ContainsFunc(own.cells, func(cell string) bool { return strings.Contains(cell, " ") })
	}
	switch {
	case len(headed) > 1 && headed[1].field == headed[0].field+1 && (oneWord(headed[0]) || oneWord(headed[1])):
		return headed[:2]
	case len(headed) > 0:
		return headed[:1]
	case len(keys) > 1 && keys[1].field == keys[0].field+1 && oneWord(keys[0]) && oneWord(keys[1]) && !keys[1].most(keys[1].slips):
		return keys[:2]
	}
	addresses := those(spare, func(own *traits) bool { return own.most(own.emails) })
	numbered := those(spare, func(own *traits) bool { return own.most(own.wholes) && own.isKey() })
	found := slices.Concat(keys, addresses, numbered, words)
	return found[:min(1, len(found))]
}

// pick settles the columns, and says which they are.
func (t *table) pick(what string, named, kept []*traits) {
	t.NameFields, t.Fields = fieldsOf(named), fieldsOf(kept)
	sentence := fmt.Sprintf("read %s from %s", what, titles(kept))
	if len(named) > 0 {
		sentence += ", and names from " + titles(named)
	}
	left := those(without(t.open, slices.Concat(named, kept)), func(own *traits) bool { return own.heading != "" || !own.isEmpty() })
	if len(left) > 0 {
		sentence += "; left out " + titles(left)
	}
	if len(left) > 0 || t.Kind == Choices || t.Kind == Grid || len(named) > 0 && t.named == nil && named[0].field > 0 {
		t.Note("%s; --name-column, --skip-columns and --input change that", sentence)
	}
	if t.header != nil {
		t.Body, t.Hints.Header = append(t.Body[:1], t.body...), "yes"
	}
	for k := range t.Body {
		t.Body[k].Cells = t.Pick(nil, t.Body[k].Cells)
	}
}

// isLineNumbers reports the column in which R and pandas number the lines.
func (t *table) isLineNumbers(own *traits) bool {
	return own.field == 0 && t.header != nil && own.heading == "" && own.wholes == own.rows && len(own.values) == own.rows
}

// findCosts picks a matrix's columns, if some clearly hold no costs.
func (t *table) findCosts() error {
	// Without a header, one cell of text may as well be a mistyped number.
	spare := those(t.open, func(own *traits) bool {
		return own.isText() && (!own.most(own.slips) || own.field == 0 || own.headed(classWord)) && (t.header != nil || len(own.cells) > 1 || own.field == 0)
	})
	flagged := len(t.open) < len(t.all)
	if !flagged && (len(spare) == 0 || len(spare) == 1 && spare[0].field == 0 && !spare[0].most(spare[0].stamps) || len(t.all) <= 3 && len(spare) == len(t.all)) {
		if len(spare) > 1 {
			return nil // a list of pairs
		}
		return t.checkNotPairs(spare, without(t.open, spare))
	}
	if len(spare) > 0 && t.Format == "" && len(t.all) <= 3 && !flagged && spare[len(spare)-1].field == 1 && !spare[0].most(spare[0].stamps) && !t.isLineNumbers(t.all[0]) {
		return nil // a list of pairs
	}
	isForm := slices.ContainsFunc(spare, func(own *traits) bool { return !own.isWords() })
	series := longestSeries(without(t.open, spare))
	for _, own := range without(t.open, spare) {
		numbersLines := t.isLineNumbers(own) || areIDs(own.cells) && own.field == 0 || own.isID() && len(own.values) == own.rows
		leads := len(spare) > 0 && own.field < spare[0].field && own.wholes == own.rows && numbersLines
		if leads || isForm && (own.headed(classWord) || series != nil && !slices.Contains(series, own)) {
			spare = append(spare, own)
		}
	}
	named, kept := t.nameColumns(spare), without(t.open, spare)
	if len(kept) == 0 {
		return fmt.Errorf("line %d: no column holds costs or choices; see --skip-columns, --name-column, --header and --input", t.FirstLine)
	}
	if named == nil && t.Hints.RowNames != "no" {
		// A rota's rows are named by their dates or times.
		named = those(spare, func(own *traits) bool { return own.field == 0 && own.stamps == own.rows })
	}
	if err := cmp.Or(t.checkNotPairs(named, kept), t.checkNoBookkeeping(named, kept, isForm)); err != nil {
		return err
	}
	if t.pick("costs", named, kept); named != nil {
		t.Format, t.Hints.RowNames = "matrix", "yes"
	} else if len(spare) > 0 {
		t.Format = "matrix"
	}
	if isForm && series != nil && t.header != nil {
		copy(t.Body[0].Cells[len(t.NameFields[:min(1, len(named))]):], placeNames(kept))
	}
	return nil
}

// noteOtherReadings points out a matrix that may be something else.
func (l *Layout) noteOtherReadings() {
	if l.Header == nil || l.Numbers || l.Format == "matrix" && !l.Picks() {
		return
	}
	t := &table{Layout: l, header: l.Header, body: l.Body}
	for field := range min(len(l.Header), lookedColumns) {
		if field > 0 || !l.RowNames {
			t.all = append(t.all, newTraits(field, l.Header, l.Body))
		}
	}
	whole := func(own *traits) bool { return !own.isEmpty() && own.wholes == len(own.cells) }
	switch doubtful := those(t.all, func(own *traits) bool { return own.headed(classWord) }); {
	case len(t.all) == 3 && whole(t.all[0]) && whole(t.all[1]) && l.Header[0] == "" && counts(column(l.Body, 0)) && len(t.all[0].values) < len(l.Body):
		l.Note("read as a matrix of 3 columns; --input edges reads each line as a row, a column and a cost")
	case len(doubtful) > 0 && len(doubtful) < len(t.all):
		l.Note("read %s as costs; --skip-columns leaves a column out", titles(doubtful))
	case len(t.all) > 1 && len(numberedSeries(t.all)) == len(t.all) && len(those(t.all, whole)) == len(t.all) && t.differWithinLines(t.all):
		l.Note("read the numbers as costs; --input choices reads them as the places that each line chose")
	}
}
