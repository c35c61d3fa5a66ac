package guess

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// Delimiters are in the order in which a tie is settled.
var Delimiters = []struct {
	Name string
	Char byte
}{{"tab", '\t'}, {"semicolon", ';'}, {"bar", '|'}, {"comma", ','}, {"space", ' '}}

// Delimiter takes the one that splits the most lines and leaves the fewest cells that mix digits with
// another delimiter. split gives the sample by any of them.
func Delimiter(split func(delimiter byte) []Record, format string) (byte, error) {
	chosen, best, samples := byte(','), 0.0, map[byte][]Record{}
	for _, candidate := range Delimiters {
		sample := split(candidate.Char)
		samples[candidate.Char] = sample
		// A list of choices has commas of its own.
		if format == "choices" && isEven(sample) {
			return candidate.Char, nil
		}
		if score := scoreSplit(sample, candidate.Char); score > best {
			chosen, best = candidate.Char, score
		}
	}
	for _, other := range Delimiters[:2] {
		holds := func(rec Record) bool { return len(rec.Cells) > 1 && strings.IndexByte(rec.Cells[0], other.Char) > 0 }
		if sample := samples[chosen]; chosen == ',' && len(sample) > 1 && isEven(samples[other.Char]) && !slices.ContainsFunc(sample[1:], func(rec Record) bool { return !holds(rec) }) {
			return 0, fmt.Errorf("line %d: the lines have both a %s and commas; give --input choices if each is a name and a list, or --delimiter to say which parts the cells",
				sample[0].Line, other.Name)
		}
	}
	return chosen, nil
}

// isEven reports whether all lines are split, into as many cells.
func isEven(sample []Record) bool {
	return len(sample) > 0 && !slices.ContainsFunc(sample, func(rec Record) bool { return len(rec.Cells) < 2 || len(rec.Cells) != len(sample[0].Cells) })
}

func scoreSplit(sample []Record, delimiter byte) (score float64) {
	for _, rec := range sample {
		if words := strings.Fields(rec.Cells[0]); len(rec.Cells) == 1 && len(words) > 1 && countKind(words, spell.Numeral) == len(words) {
			score--
		}
	}
	// Titles come first, so the later half is the better witness.
	for _, rec := range sample[len(sample)/2:] {
		if len(rec.Cells) < 2 {
			continue
		}
		clean, cells := 1.0, rec.Cells[:min(len(rec.Cells), 64)]
		for _, cell := range cells[1:] {
			if spell.KindOf(cell) == spell.Text && strings.Trim(cell, "0123456789.,;|\t -") == "" {
				clean = 0.5
			}
		}
		score += clean
	}
	// In a form, one answer may be a list with delimiters of its own, which the header lacks.
	if isEven(sample) && len(sample) > 1 && countKind(sample[0].Cells, spell.Text) == len(sample[0].Cells) && mostlyText(sample[len(sample)-1].Cells[1:]) {
		// But any line with a date and a time has a space, and so may a header.
		if delimiter != ' ' || !strings.ContainsAny(strings.Join(sample[0].Cells, ""), ",;|") {
			score *= 1.01
		}
	}
	// It is a share, as a wrong delimiter misses the quotes that join several lines into one record.
	return score / float64(max(1, (len(sample)+1)/2))
}
