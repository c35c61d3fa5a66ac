package guess

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

var (
	stamp = regexp.MustCompile(`^(\pL{2,9}\.?,? )?(\d{1,4} ?[-/.年년] ?\d{1,2} ?[-/.月월] ?\d{1,4}([^\d]|$)|\d{1,2}:\d\d)|\d[ T]\d{1,2}:\d\d`)
	email = regexp.MustCompile(`^[^@\s]+@[^@\s]+\.[^@\s]+$`)
	// nameWord heads a column of names, and classWord one of numbers that describe a person.
	nameWord  = regexp.MustCompile(`name|\bnom\b|prénom|nombre|apellido|nome\b|naam|navn|namn|imię|nazwisko|jméno|příjmení|имя|фамилия|фио|名|姓|이름|성명|student|pupil|person|participant`)
	classWord = regexp.MustCompile(`^(id|no|nr|grade|class|year|year group|form|age|room|phone|klasse|jahrgang|stufe|alter|classe|niveau|âge|curso|grado|clase|edad|turma|klas|класс|возраст|学年|年级|班级|クラス|組|학년|반|번호)\.?$|\b(id|number|grade)$`)
)

// traits are what a column's cells below the header are like.
type traits struct {
	field   int
	heading string
	// cells are those that are neither blank nor a mark, and values counts them by their folded text.
	cells  []string
	values map[string]int
	// These count cells. A slip is a text that is mostly digits, as a mistyped number is.
	numbers, wholes, stamps, emails, ranks, slips int
	rows                                          int
}

func newTraits(field int, header []string, body []Record) *traits {
	t := &traits{field: field, values: map[string]int{}, rows: len(body)}
	if field < len(header) {
		t.heading = header[field]
	}
	for _, cell := range column(body, field) {
		kind := spell.KindOf(cell)
		if kind == spell.Mark {
			continue
		}
		t.cells = append(t.cells, cell)
		t.values[names.Folded(cell)]++
		if n, err := strconv.Atoi(cell); err == nil && n >= 0 {
			t.wholes++
		}
		switch {
		case kind == spell.Numeral:
			t.numbers++
		case stamp.MatchString(cell):
			t.stamps++
		case email.MatchString(cell):
			t.emails++
		case isSureRank(cell):
			t.ranks++
		case 2*len(strings.Trim(cell, "0123456789.,")) <= len(cell) && cell[0]-'0' < 10:
			t.slips++
		}
	}
	return t
}

func isSureRank(cell string) bool {
	_, sure := spell.Rank(cell)
	return sure
}

func (t *traits) most(count int) bool { return 2*count > len(t.cells) }

func (t *traits) isEmpty() bool { return len(t.cells) == 0 }

// isText reports a column that clearly holds no costs. A few remarks may be numbers.
func (t *traits) isText() bool {
	return !t.isEmpty() && 4*t.numbers < len(t.cells) && !t.most(t.ranks)
}

// isWords is isText, for what may be names or choices.
func (t *traits) isWords() bool { return t.isText() && !t.most(t.stamps) && !t.most(t.emails) }

// isKey reports a column that nearly every line has, and few lines share.
func (t *traits) isKey() bool {
	return 10*len(t.cells) >= 7*t.rows && 10*len(t.values) > 6*len(t.cells)
}

func (t *traits) headed(word *regexp.Regexp) bool { return word.MatchString(names.Folded(t.heading)) }

// title is the column as a note names it.
func (t *traits) title() string {
	if t.heading == "" {
		return "column " + strconv.Itoa(t.field+1)
	}
	return strconv.Quote(string([]rune(t.heading)[:min(40, utf8.RuneCountInString(t.heading))]))
}

func titles(columns []*traits) string {
	const shown = 8
	var words []string
	for _, t := range columns[:min(len(columns), shown)] {
		words = append(words, t.title())
	}
	if len(columns) > shown {
		words = append(words, "and "+strconv.Itoa(len(columns)-shown)+" more")
	}
	return strings.Join(words, ", ")
}

func those(columns []*traits, are func(*traits) bool) (found []*traits) {
	for _, t := range columns {
		if are(t) {
			found = append(found, t)
		}
	}
	return found
}

func without(columns, others []*traits) []*traits {
	return those(columns, func(t *traits) bool { return !slices.Contains(others, t) })
}
