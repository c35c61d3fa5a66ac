package guess

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

var (
	leastWord = regexp.MustCompile(`\bmin|at least|lower|mindest|мин|最[小少低]|下限|최소`)
	mostWord  = regexp.MustCompile(`\bm[aá]x|at most|upper|capa[cz]|kapaz|places|seats|spots|slots|spaces|limit|size|plätze|plazas|vagas|posti|макс|мест|定員|最[大多]|上限|名额|容量|정원|최대`)
)

// Limits is the layout of a file of limits. A field is -1 if the file has no such column.
type Limits struct {
	Body              []Record
	Name, Least, Most int
}

// IsUnlimited reports a cell that says that there is no limit.
func IsUnlimited(cell string) bool {
	return isOneOf([]string{"inf", "+inf", "infinity", "∞", "unlimited", "no limit"}, cell)
}

// FindLimits takes all of the file's records, and the names that it may speak of. With one column of numbers,
// Least and Most are both that.
func FindLimits(all []Record, known []string, hints Hints) (found Limits, _ error) {
	l := &Layout{Hints: hints, Body: all}
	if l.trimMargin(); len(l.Body) > 2 && Filled(l.Body[0].Cells) == 1 && Filled(l.Body[1].Cells) > 1 && !slices.Contains(known, l.Body[0].Cells[0]) {
		l.skipTitles()
		l.trimMargin()
	}
	if len(l.Body) == 0 {
		return found, fmt.Errorf("there are no limits in it")
	}
	isKnown := map[string]bool{}
	for _, name := range known {
		isKnown[names.Folded(name)] = true
	}
	l.addCorner()
	body, header := upright(l.Body, isKnown), []string(nil)
	isLimit := func(cell string) bool { return spell.KindOf(cell) == spell.Numeral || IsUnlimited(cell) }
	if first := body[0].Cells; len(body) > 1 && !slices.ContainsFunc(first, func(cell string) bool { return isKnown[names.Folded(cell)] && !isLimit(cell) }) &&
		(!slices.ContainsFunc(first, isLimit) || len(first) == 2 && first[0] == "" && first[1] == "0") {
		header, body = first, body[1:]
	}
	var texts, numbers []*traits
	for field := range slices.MaxFunc(body, func(a, b Record) int { return len(a.Cells) - len(b.Cells) }).Cells {
		own := newTraits(field, header, body)
		if limits := len(slices.DeleteFunc(slices.Clone(own.cells), func(cell string) bool { return !isLimit(cell) })); own.most(limits) || own.isEmpty() && (own.headed(leastWord) || own.headed(mostWord)) {
			numbers = append(numbers, own)
		} else if !own.isEmpty() {
			texts = append(texts, own)
		}
	}
	if len(numbers) == 0 { // so that the error names the cell that is no number
		numbers = those(texts, func(own *traits) bool { return slices.ContainsFunc(own.cells, isLimit) })
		texts = without(texts, numbers)
	}
	found = Limits{Body: body, Name: -1}
	if name := limitNames(texts, numbers, isKnown); name != nil {
		found.Name, numbers = name.field, without(numbers, []*traits{name})
	}
	least, most, err := limitColumns(those(numbers, func(own *traits) bool {
		return len(numbers) == 1 || own.field > 0 || own.heading != "" || header == nil
	}), body, hints)
	if err == nil {
		found.Least, found.Most = least.field, most.field
	}
	return found, err
}

// upright turns a file that runs across, with or without a line of names, into one that runs down.
func upright(body []Record, isKnown map[string]bool) (turned []Record) {
	first := body[0].Cells
	across := len(body) == 1 && countKind(first, spell.Text) == 0 && Filled(first) > 1
	if len(body) == 2 && Filled(first) > 1 && countKind(first, spell.Numeral) == 0 {
		across = isKnown[names.Folded(first[Filled(first)-1])] && countKind(body[1].Cells[1:], spell.Numeral) > 0 || countKind(body[1].Cells, spell.Text) == 0 && Filled(first) > 2
	}
	if !across {
		return body
	}
	for field := range Filled(first) {
		cells := append(column(body, field), "")[:len(body)]
		turned = append(turned, Record{Line: body[len(body)-1].Line, Cells: cells})
	}
	return turned
}

// limitNames is the column with the most known names. Beside one column of numbers, another may number the places.
func limitNames(texts, numbers []*traits, isKnown map[string]bool) *traits {
	hits := func(own *traits) (n int) {
		for value := range own.values {
			if isKnown[value] {
				n++
			}
		}
		return n
	}
	isLimit := func(own *traits) bool { return own.headed(leastWord) || own.headed(mostWord) }
	numbered := those(numbers, func(own *traits) bool { return len(numbers) > 1 && !isLimit(own) && own.wholes == own.rows })
	if len(texts) == 0 && len(numbered) > 0 {
		return numbered[0]
	} else if len(texts) == 0 {
		return nil
	}
	best := slices.MaxFunc(texts, func(a, b *traits) int { return hits(a) - hits(b) })
	if hits(best) == 0 && len(numbered) > 0 && hits(numbered[0]) > 0 {
		return numbered[0]
	}
	return best
}

func limitColumns(numbers []*traits, body []Record, hints Hints) (least, most *traits, _ error) {
	if len(numbers) == 0 {
		return nil, nil, fmt.Errorf("line %d: no column holds numbers", body[0].Line)
	}
	lows := those(numbers, func(own *traits) bool { return own.headed(leastWord) })
	highs := those(without(numbers, lows), func(own *traits) bool { return own.headed(mostWord) })
	switch others := without(numbers, lows); {
	case len(numbers) == 1:
		return numbers[0], numbers[0], nil
	case len(lows) == 1 && len(highs) == 1:
		return lows[0], highs[0], nil
	case len(lows) == 1 && len(others) == 1:
		return lows[0], others[0], nil
	case len(lows) == 0 && len(highs) == 1:
		hints.Note("read the limits from %s, and left out %s", titles(highs), titles(without(numbers, highs)))
		return highs[0], highs[0], nil
	case len(numbers) == 2 && !slices.ContainsFunc(body, func(rec Record) bool { return falls(rec, numbers[0].field, numbers[1].field) }):
		hints.Note("read %s as the minimum and %s as the maximum; headings of min and max settle it", numbers[0].title(), numbers[1].title())
		return numbers[0], numbers[1], nil
	}
	return nil, nil, fmt.Errorf("line %d: any of %s could be the limit; head the right one min or max", body[0].Line, titles(numbers))
}

func falls(rec Record, first, second int) bool {
	if second >= len(rec.Cells) {
		return false
	}
	a, isA := spell.Plain(strings.TrimSpace(rec.Cells[first]))
	b, isB := spell.Plain(strings.TrimSpace(rec.Cells[second]))
	return isA && isB && a.Float > b.Float
}
