package guess

import (
	"fmt"
	"strings"
)

// Delimiters are in the order in which a tie is settled.
var Delimiters = []struct {
	Name string
	Char byte
}{
	{Name: "tab", Char: '\t'},
	{Name: "semicolon", Char: ';'},
	{Name: "bar", Char: '|'},
	{Name: "comma", Char: ','},
	{Name: "space", Char: ' '},
}

// Delimiter chooses the one that splits the most lines, and leaves the fewest cells that mix digits with another
// delimiter. split gives the sample as any of them splits it.
func Delimiter(split func(delimiter byte) []Record, format string) (byte, error) {
	chosen := byte(',')
	bestScore := 0.0
	samples := map[byte][]Record{}
	for _, candidate := range Delimiters {
		sample := split(candidate.Char)
		samples[candidate.Char] = sample
		// A list of choices has commas of its own, so the first delimiter that fits is taken.
		if format == "choices" && isEven(sample) {
			return candidate.Char, nil
		}
		score := scoreSplit(sample, candidate.Char)
		if score > bestScore {
			chosen = candidate.Char
			bestScore = score
		}
	}
	if chosen == ',' {
		if err := checkNotLists(samples); err != nil {
			return 0, err
		}
	}
	return chosen, nil
}

// checkNotLists stops at lines such as "Al;4,7", where the commas may be within a list of choices.
func checkNotLists(samples map[byte][]Record) error {
	byComma := samples[',']
	if len(byComma) < 2 {
		return nil
	}
	tabAndSemicolon := Delimiters[:2]
	for _, other := range tabAndSemicolon {
		startsWithOther := func(rec Record) bool {
			return len(rec.Cells) > 1 && strings.IndexByte(rec.Cells[0], other.Char) > 0
		}
		if isEven(samples[other.Char]) && every(byComma[1:], startsWithOther) {
			return fmt.Errorf("line %d: the lines have both a %s and commas; give --input choices "+
				"if each is a name and a list, or --delimiter to say which parts the cells", byComma[0].Line, other.Name)
		}
	}
	return nil
}

// isEven reports whether all lines are split, and into the same number of cells.
func isEven(sample []Record) bool {
	if len(sample) == 0 {
		return false
	}
	width := len(sample[0].Cells)
	return width > 1 && every(sample, func(rec Record) bool { return len(rec.Cells) == width })
}

// scoreSplit says how well a delimiter has split the sample. It is about 1 at best.
func scoreSplit(sample []Record, delimiter byte) float64 {
	const (
		// examinedCells is how many of a line's cells are looked at.
		examinedCells = 64
		// untidyScore is what a line earns in place of 1, if some of its numbers are left unsplit.
		untidyScore = 0.5
		// formBonus is just enough to settle a tie.
		formBonus = 1.01
	)
	score := -float64(count(sample, isUnsplitNumbers))

	// Titles come first, so the later half shows the table better.
	laterHalf := sample[len(sample)/2:]
	for _, rec := range laterHalf {
		if len(rec.Cells) < 2 {
			continue
		}
		if some(rec.Cells[1:min(len(rec.Cells), examinedCells)], mixesDigitsAndDelimiters) {
			score += untidyScore
		} else {
			score++
		}
	}
	if splitsLikeForm(sample, delimiter) {
		score *= formBonus
	}
	// The score is a share, as a wrong delimiter misses the quotes that join several lines into one record.
	return score / float64(max(1, len(laterHalf)))
}

// isUnsplitNumbers reports whether a record is one cell of several numbers, with spaces between them.
func isUnsplitNumbers(rec Record) bool {
	if len(rec.Cells) != 1 {
		return false
	}
	words := strings.Fields(rec.Cells[0])
	return len(words) > 1 && every(words, isNumber)
}

func mixesDigitsAndDelimiters(cell string) bool {
	return isText(cell) && strings.Trim(cell, "0123456789.,;|\t -") == ""
}

// splitsLikeForm reports whether a header of text and answers of text are split alike. One of a form's answers may be
// a list with delimiters of its own, which the header lacks.
func splitsLikeForm(sample []Record, delimiter byte) bool {
	if len(sample) < 2 || !isEven(sample) {
		return false
	}
	header := sample[0].Cells
	if !every(header, isText) || !mostlyText(sample[len(sample)-1].Cells[1:]) {
		return false
	}
	// Any line with a date and a time has a space, and so may a header. That alone is no sign of a delimiter.
	return delimiter != ' ' || !strings.ContainsAny(strings.Join(header, ""), ",;|")
}
