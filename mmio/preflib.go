package mmio

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/names"
)

var (
	// prefLibStart matches comments up to a line of PrefLib's header, or up to an order.
	prefLibStart = regexp.MustCompile(`\A\s*(#[^\r\n]*[\r\n]\s*)*` +
		`(#[ \t]*(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+):|\d+: [\d{][\d{}, ]*([\r\n]|\z))`)
	prefLibTypes = []string{"soc", "soi", "toc", "toi"}
)

// bytesPerChoice is about what a voter, an alternative or a choice takes in memory, with its entry in the matrix.
const bytesPerChoice = 64

// prefLib reads rankings as preflib.org keeps them: a header in comments, and then lines such as "2: 3,{1,4},5".
// That one says that two voters put alternative 3 first, 1 and 4 second, and 5 third. A voter is a row, and an
// alternative a column.
type prefLib struct {
	*lines
	file *File
	// alternatives and voters are as the header declares them, or -1.
	alternatives, voters int
	// names holds the names that the header gives to alternatives.
	names map[int]string
	// highest is the highest alternative so far.
	highest int
	// room is the number of choices that memory is left for.
	room int64
}

func (f *File) readPrefLib(text *lines) error {
	f.ranking = &ranking{named: true}
	p := &prefLib{
		lines:        text,
		file:         f,
		alternatives: -1,
		voters:       -1,
		names:        map[int]string{},
		room:         f.options.MaxBytes / bytesPerChoice,
	}
	for p.next() {
		if err := p.readLine(strings.TrimSpace(p.text)); err != nil {
			return err
		}
	}
	switch {
	case p.err() != nil:
		return p.err()
	case p.voters >= 0 && p.voters != len(f.lines):
		return fmt.Errorf("the header declares %d voters, but the lines count %d", p.voters, len(f.lines))
	case len(f.lines) == 0:
		return errors.New("there are no lines of rankings")
	case int64(max(p.alternatives, p.highest)) > p.room:
		return p.tooLarge()
	}
	for alternative := 1; alternative <= max(p.alternatives, p.highest); alternative++ {
		name := p.names[alternative]
		if name == "" {
			name = strconv.Itoa(alternative)
		}
		f.ColNames = append(f.ColNames, name)
	}
	f.note("read the rankings of %d voters, who are numbered from 0 in the order of the lines", len(f.lines))
	f.noteMaximizedRanks()
	return f.buildChoices()
}

func (p *prefLib) readLine(line string) error {
	if comment, ok := strings.CutPrefix(line, "#"); ok {
		key, value, _ := strings.Cut(comment, ":")
		return p.readHeader(strings.ToUpper(names.Folded(key)), strings.TrimSpace(value))
	}
	if line == "" {
		return nil
	}
	countText, order, found := strings.Cut(line, ":")
	count, err := strconv.Atoi(strings.TrimSpace(countText))
	if !found || err != nil || count < 0 {
		return p.fail(wholeLine, `expected a count and a ranking, such as "2: 3,1,5", but found %.60q`, line)
	}
	choices, err := p.readOrder(order)
	if err != nil {
		return err
	}
	if int64(count) > p.room/int64(1+len(choices)) {
		return p.tooLarge()
	}
	p.room -= int64(count) * int64(1+len(choices))
	for range count {
		p.file.lines = append(p.file.lines, p.number)
		p.file.ranking.rows = append(p.file.ranking.rows, slices.Clone(choices))
	}
	return nil
}

func (p *prefLib) readHeader(key, value string) (err error) {
	if number, ok := strings.CutPrefix(key, "ALTERNATIVE NAME "); ok {
		alternative, err := p.readAlternative(number)
		p.names[alternative] = p.file.keepName(value)
		return err
	}
	switch key {
	case "DATA TYPE":
		if !slices.Contains(prefLibTypes, strings.ToLower(value)) {
			return p.fail(wholeLine, "the data type is %.20q, but kmd reads only rankings: %s",
				value, strings.Join(prefLibTypes, ", "))
		}
	case "NUMBER ALTERNATIVES":
		p.alternatives, err = p.readCount(value)
	case "NUMBER VOTERS":
		p.voters, err = p.readCount(value)
	}
	return err
}

func (p *prefLib) readCount(text string) (int, error) {
	count, err := strconv.Atoi(text)
	if err != nil || count < 0 {
		return 0, p.fail(wholeLine, "%.40q is not a count", text)
	}
	return count, nil
}

func (p *prefLib) readAlternative(text string) (int, error) {
	last := p.alternatives
	if last < 0 {
		last = cells.MaxEmpty
	}
	alternative, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || alternative < 1 || alternative > last {
		return 0, p.fail(wholeLine, "the alternative is %.40q, but must be from 1 to %d",
			strings.TrimSpace(text), last)
	}
	p.highest = max(p.highest, alternative)
	return alternative, nil
}

// readOrder reads alternatives, best first. Those in one pair of braces are tied, and share a rank.
func (p *prefLib) readOrder(order string) (choices []choice, _ error) {
	if strings.TrimSpace(order) == "" {
		return nil, nil
	}
	rank := 0
	inTie := false
	seen := map[int]bool{}
	for item := range strings.SplitSeq(order, ",") {
		item, opens := strings.CutPrefix(strings.TrimSpace(item), "{")
		item, closes := strings.CutSuffix(item, "}")
		opensTwice := opens && inTie
		closesNothing := closes && !opens && !inTie
		if opensTwice || closesNothing {
			return nil, p.fail(wholeLine, "the braces do not match")
		}
		if !inTie {
			rank++
		}
		inTie = (inTie || opens) && !closes
		alternative, err := p.readAlternative(item)
		if err != nil {
			return nil, err
		}
		if seen[alternative] {
			return nil, p.fail(wholeLine, "alternative %d is ranked twice", alternative)
		}
		seen[alternative] = true
		choices = append(choices, choice{col: alternative - 1, rank: rank, field: len(choices)})
	}
	if inTie {
		return nil, p.fail(wholeLine, "the braces do not match")
	}
	return choices, nil
}

func (p *prefLib) tooLarge() error {
	return p.fail(wholeLine, "the rankings would not fit in the limit of %d MiB of memory",
		p.file.options.MaxBytes/mebibyte)
}
