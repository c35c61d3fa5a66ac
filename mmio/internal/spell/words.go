package spell

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/names"
)

// Word is what a cell may say in place of a cost.
type Word struct {
	Text string
	Cost cells.Cost
}

// Scale is a list of words with their costs, such as yes, maybe and no. A nil Scale has no words.
type Scale struct {
	Words []Word
	// byKey finds a word's index by its wordKey.
	byKey map[string]int
}

// ParseScale reads a text such as "yes=0,maybe=1,no=x". A word may have commas in it. An empty text gives nil.
func ParseScale(text string) (*Scale, error) {
	if text == "" {
		return nil, nil
	}
	s := &Scale{byKey: map[string]int{}}
	entry := ""
	for piece := range strings.SplitSeq(text, ",") {
		entry += piece
		if !strings.Contains(piece, "=") {
			entry += ","
			continue
		}
		if err := s.add(entry); err != nil {
			return nil, err
		}
		entry = ""
	}
	if entry != "" {
		return nil, fmt.Errorf("--values ends in %.40q, but must be words with their costs, such as yes=0,maybe=1,no=x",
			strings.TrimSuffix(entry, ","))
	}
	return s, nil
}

// add takes an entry such as "yes=0".
func (s *Scale) add(entry string) error {
	equals := strings.LastIndexByte(entry, '=')
	word := strings.TrimSpace(entry[:equals])
	value := strings.TrimSpace(entry[equals+1:])
	if word == "" {
		return fmt.Errorf("--values has %.40q, with no word; `missing_cost` says what a blank cell costs", entry)
	}
	if s.Has(word) {
		return fmt.Errorf("--values has %.40q twice", word)
	}
	cost, isNumber := Plain(value)
	if strings.EqualFold(value, "x") {
		cost = cells.Cost{Kind: cells.Absent}
	} else if !isNumber || !cells.IsFinite(cost.Float) {
		return fmt.Errorf("--values gives %.40q the cost %.40q, which must be a number, or x to forbid", word, value)
	}
	s.byKey[wordKey(word)] = len(s.Words)
	s.Words = append(s.Words, Word{Text: word, Cost: cost})
	return nil
}

// Find returns the index of the word that a cell says.
func (s *Scale) Find(cell string) (index int, found bool) {
	if s == nil || cell == "" {
		return 0, false
	}
	index, found = s.byKey[wordKey(cell)]
	return index, found
}

// Has reports whether a cell is one of the words.
func (s *Scale) Has(cell string) bool {
	_, found := s.Find(cell)
	return found
}

// wordKey is the same for the spellings of one word, and for those of one number, such as 1, 1.0 and 1,00.
func wordKey(text string) string {
	// The comma of 1,000 may mark thousands, so that number is known only by its text.
	_, fraction, _ := strings.Cut(text, ",")
	plain := text
	if len(fraction) != len("000") {
		plain = strings.Replace(text, ",", ".", 1)
	}
	number, isNumber := Plain(plain)
	switch {
	case isNumber && number.Float == 0:
		return "0" // So is -0.
	case isNumber && -cells.ExactIntegers < number.Float && number.Float < cells.ExactIntegers:
		return strconv.FormatFloat(number.Float, 'g', -1, 64)
	}
	text, _ = ToUTF8(text)
	return names.Folded(strings.ReplaceAll(text, "\ufe0f", "")) // That letter only asks for a tick to be in colour.
}

// Affirms reports whether a cell is anything but blank, 0, no or false.
func Affirms(cell string) bool {
	switch wordKey(cell) {
	case "", "0", "no", "false":
		return false
	}
	return true
}
