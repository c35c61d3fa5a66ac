// This file gives each column its role: it names the rows, it is read, or it is left out.

package guess

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
)

// examinedColumns is how many columns at each end of a wide table are looked at. The rest are taken to hold costs.
const examinedColumns = 128

// table is the sample, column by column, while their roles are settled. It writes what it finds to its Layout.
type table struct {
	*Layout
	// headings is the first record, if it looks like a header. Layout.Body still starts with it.
	headings []string
	// rows are the records below the headings.
	rows []Record
	// all has every column.
	all []*column
	// named are the columns that --name-column gives.
	named []*column
	// undecided are the columns that neither --name-column nor --skip-columns has settled.
	undecided []*column
}

// chooseColumns finds choices or pairs, and leaves out the columns that hold no costs. In a plain table it picks
// nothing.
func (l *Layout) chooseColumns() error {
	t, err := l.newTable()
	if err != nil {
		return err
	}
	if l.hints.PairColumns != "" || l.hints.ForbidColumn != "" {
		return t.findGivenPairs()
	}
	mayBeChoices := l.hints.Format != "edges" && l.hints.Format != "matrix" && !l.hints.Numbers && l.Scale == nil
	if mayBeChoices {
		found, err := t.findRanking()
		if found || err != nil {
			return err
		}
	}
	if l.hints.Format == "choices" {
		return fmt.Errorf("line %d: no column holds choices; see --header, --name-column and --delimiter", l.FirstLine)
	}
	if err := t.checkNoConflictFlags(); err != nil {
		return err
	}
	found, err := t.findPairs()
	if found || err != nil {
		return err
	}
	return t.findCosts()
}

func (l *Layout) newTable() (*table, error) {
	t := &table{Layout: l, rows: l.Body}
	hasHeader := l.hints.Header == "yes"
	if isAuto(l.hints.Header) && len(l.Body) > 1 {
		hasHeader = looksLikeHeader(l.Body[0].Cells, l.Body[1].Cells) && !l.startsWithBid()
	}
	if hasHeader || isAuto(l.hints.Header) && l.isCalledHeader(l.Body[0].Cells) {
		t.headings = l.Body[0].Cells
		t.rows = l.Body[1:]
	}

	for _, rec := range l.Body {
		l.Width = max(l.Width, Filled(rec.Cells))
	}
	for field := range l.Width {
		examined := t.rows
		if field >= examinedColumns && field < l.Width-examinedColumns {
			examined = nil
		}
		t.all = append(t.all, newColumn(field, t.headings, examined))
	}

	skipped, err := t.columnsCalled("--skip-columns", l.hints.SkipColumns)
	if err != nil {
		return nil, err
	}
	if l.hints.NameColumn != "" {
		t.named, err = t.columnsCalled("--name-column", strings.Split(l.hints.NameColumn, ","))
		if err != nil {
			return nil, err
		}
	}
	t.undecided = without(t.all, slices.Concat(skipped, t.named))
	return t, nil
}

// looksLikeHeader is a first guess, from the first two records. It may be revised once the columns are known.
func looksLikeHeader(first, second []string) bool {
	for field, cell := range first {
		isAnswerTime := timestamp.MatchString(cell) && timestamp.MatchString(CellAt(second, field))
		if isAnswerTime || email.MatchString(cell) {
			return false
		}
	}
	numbers := count(first, isNumber)
	hasEmptyCorner := len(first) > 2 && first[0] == ""
	if mostlyText(first) && (numbers == 0 || hasEmptyCorner) {
		return true
	}

	// Headings may be numbers if a word such as "Name" stands before them, and the next line has no such word.
	if len(first) < 2 {
		return false
	}
	headsNames := nameWord.MatchString(names.Folded(first[0] + " " + first[1]))
	return headsNames && numbers < count(second, isNumber)+2 && !nameWord.MatchString(names.Folded(second[0]))
}

// columnsCalled finds the columns that a flag lists, by their headings or by their numbers. wanted is the flag's
// value, split at its commas.
func (t *table) columnsCalled(flag string, wanted []string) ([]*column, error) {
	var found []*column
	for len(wanted) > 0 {
		matches, used := t.matchHeading(wanted)
		if matches != nil {
			found = append(found, matches...)
			wanted = wanted[used:]
			continue
		}

		first, last := t.Margin+1, t.Margin+len(t.all)
		number, err := strconv.Atoi(strings.TrimSpace(wanted[0]))
		if err != nil || number < first || number > last {
			return nil, fmt.Errorf("%s: there is no column %q; the nearest heading is %q, "+
				"and the numbers run from %d to %d",
				flag, wanted[0], names.Nearest(wanted[0], t.Body[0].Cells), first, last)
		}
		found = append(found, t.all[number-first])
		wanted = wanted[1:]
	}
	return found, nil
}

// matchHeading finds the columns whose heading is the first pieces, and says how many of those it used. A heading
// may have commas in it, so the longest match wins.
func (t *table) matchHeading(pieces []string) (matches []*column, used int) {
	if t.hints.Header == "no" {
		return nil, 0
	}
	for used := len(pieces); used > 0; used-- {
		wanted := names.Folded(strings.Join(pieces[:used], ","))
		if wanted == "" {
			continue
		}
		// The first record is searched even if it did not look like a header.
		matches := filter(t.all, func(c *column) bool {
			return names.Folded(CellAt(t.Body[0].Cells, c.field)) == wanted
		})
		if matches != nil {
			return matches, used
		}
	}
	return nil, 0
}

// nameColumns chooses the rows' names among the columns that are not read. In order, it prefers a first and a last
// name, a name, an email address, an identifying number, and any words.
func (t *table) nameColumns(unread []*column) []*column {
	if t.named != nil || t.hints.RowNames == "no" {
		return t.named
	}
	words := filter(unread, func(c *column) bool { return c.isWords() && !c.isRemarks() && 2*len(c.cells) > c.rows })

	headed := headedBy(words, nameWord)
	if len(headed) > 1 && headed[1].isNextTo(headed[0]) && some(headed[:2], (*column).isSingleWords) {
		return headed[:2]
	}
	if len(headed) > 0 {
		return headed[:1]
	}

	keys := filter(words, (*column).isKey)
	if len(keys) > 1 && keys[1].isNextTo(keys[0]) && every(keys[:2], (*column).isSingleWords) && !keys[1].isTypos() {
		return keys[:2]
	}
	addresses := filter(unread, (*column).isEmails)
	numbers := filter(unread, func(c *column) bool { return c.isMajority(c.wholes) && c.isKey() })
	return firstOnly(slices.Concat(keys, addresses, numbers, words))
}

// pick settles which columns name the rows and which are read, and cuts the sample down to those.
// what says what the columns that are read hold, for the note.
func (t *table) pick(what string, named, read []*column) {
	t.NameFields = fieldsOf(named)
	t.Fields = fieldsOf(read)
	t.notePicked(what, named, read)
	if t.headings != nil {
		t.Body = append(t.Body[:1], t.rows...)
		t.hints.Header = "yes"
	}
	for k := range t.Body {
		t.Body[k].Cells = t.Pick(nil, t.Body[k].Cells)
	}
}

// notePicked tells the user which columns were picked, unless that is obvious.
func (t *table) notePicked(what string, named, read []*column) {
	unused := without(t.undecided, slices.Concat(named, read))
	leftOut := filter(unused, func(c *column) bool { return c.heading != "" || !c.isEmpty() })
	guessedLaterNames := len(named) > 0 && t.named == nil && named[0].field > 0
	if len(leftOut) == 0 && !guessedLaterNames && t.Kind != Choices && t.Kind != Grid {
		return
	}
	sentence := fmt.Sprintf("read %s from %s", what, titles(read))
	if len(named) > 0 {
		sentence += ", and names from " + titles(named)
	}
	if len(leftOut) > 0 {
		sentence += "; left out " + titles(leftOut)
	}
	t.hints.Note("%s; --name-column, --skip-columns and --input change that", sentence)
}

// isLineNumbers reports whether this is the column in which R and pandas number the lines.
func (t *table) isLineNumbers(c *column) bool {
	return c.field == 0 && t.headings != nil && c.heading == "" && c.isFullOfWholes() && c.isUnique()
}
