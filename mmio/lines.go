package mmio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/mmio/internal/spell"
)

// lines reads text line by line, with any line end, and can look ahead. It also splits a line into words, for the
// formats that have spaces between their fields.
type lines struct {
	blocks *blocks
	// line is the current one. It is overwritten by the next, so clone what is to be kept.
	line
	// number is the current line's, from 1.
	number int
	// ahead holds the lines that peek has read, and next has not reached.
	ahead []string
	// words are those of the line. In a plain line, the words that are numbers are left empty: they have been parsed
	// already, and only an error needs their text.
	words []string
}

// Of long lines, peek returns only about peekBytes, but at least leastPeekLines.
const (
	peekBytes      = 1 << 20
	leastPeekLines = 4
)

// wholeLine stands in place of a field, in an error that is about all of a line.
const wholeLine = -1

func newLines(r io.Reader) *lines { return &lines{blocks: newBlocks(r)} }

// next moves to the next line, and reports whether there is one.
func (l *lines) next() bool {
	if len(l.ahead) > 0 {
		l.line = line{text: l.ahead[0]}
		l.ahead = l.ahead[1:]
	} else {
		next := l.blocks.next()
		if next == nil {
			return false
		}
		l.line = *next
	}
	l.number++
	return true
}

// peek returns the n coming lines, or fewer if they are long or the text ends.
func (l *lines) peek(n int) []string {
	l.line = line{text: strings.Clone(l.text)} // Reading on may overwrite the current line's block.
	size := 0
	for _, text := range l.ahead {
		size += len(text)
	}
	for len(l.ahead) < n && (size < peekBytes || len(l.ahead) < leastPeekLines) {
		next := l.blocks.next()
		if next == nil {
			break
		}
		l.ahead = append(l.ahead, strings.Clone(next.text))
		size += len(next.text)
	}
	return l.ahead
}

// expectWords says that most coming lines are that many labels and then numbers, between spaces.
func (l *lines) expectWords(labels int) {
	l.blocks.form = &plainForm{delimiter: ' ', decimalMark: '.', labels: labels}
}

// err reports why the text stopped, if not at its end.
func (l *lines) err() error {
	b := l.blocks
	if !errors.Is(b.scanner.Err(), bufio.ErrTooLong) {
		return b.scanner.Err()
	}
	number := l.number + len(l.ahead) + 1
	if b.longestLine == maxLineBytes {
		return fmt.Errorf("line %d is longer than the limit of %d MiB", number, maxLineBytes/mebibyte)
	}
	return fmt.Errorf("line %d is over %d MiB long, "+
		"and splitting a longer line may need over %d MiB of memory, where the limit is %d MiB",
		number, b.longestLine/mebibyte, lineGrowth*b.longestLine/mebibyte, b.maxBytes/mebibyte)
}

// fail returns an error at a field of the current line, counted from 0, or at the wholeLine.
// If reading has failed, it returns that error instead, as the failure may have cut the line short.
func (l *lines) fail(field int, format string, args ...any) error {
	if err := l.err(); err != nil {
		return err
	}
	if field < 0 {
		return fmt.Errorf("line %d: %s", l.number, fmt.Sprintf(format, args...))
	}
	return fmt.Errorf("line %d, column %d: %s", l.number, field+1, fmt.Sprintf(format, args...))
}

// nextWords moves to the next line that is neither blank nor starts with the comment byte, and splits it at spaces.
// It reports whether there is one.
func (l *lines) nextWords(comment byte) bool {
	for l.next() {
		l.splitWords()
		if len(l.words) == 0 {
			continue
		}
		isComment := l.words[0] != "" && l.words[0][0] == comment
		if !isComment {
			return true
		}
	}
	return false
}

func (l *lines) splitWords() {
	text := l.text
	l.words = l.words[:0]
	if l.numbers != nil {
		text = text[:l.labelBytes]
	}
	for word := range strings.FieldsSeq(text) {
		l.words = append(l.words, word)
	}
	for range l.numbers {
		l.words = append(l.words, "")
	}
}

// parsed returns a word's value if it has been parsed already, and whether it was written as an integer.
func (l *lines) parsed(word int) (x float64, isInteger, ok bool) {
	labels := len(l.words) - len(l.numbers)
	k := word - labels
	if l.numbers == nil || k < 0 {
		return 0, false, false
	}
	return l.numbers[k], k < int(l.integers), true
}

// need checks that the line has that many words. form names them, for the error.
func (l *lines) need(count int, form string) error {
	if len(l.words) != count {
		return l.fail(wholeLine, "expected %q, but found %.60q", form, strings.TrimSpace(l.text))
	}
	return nil
}

// integer reads a word that must be from least to most. what names it, for the error.
func (l *lines) integer(word int, what string, least, most int) (int, error) {
	x, isInteger, isParsed := l.parsed(word)
	if isInteger && x >= float64(least) && x <= float64(most) {
		return int(x), nil
	}
	if isParsed {
		// The word's text is needed after all.
		l.numbers = nil
		l.splitWords()
	}
	n, err := strconv.Atoi(l.words[word])
	if err != nil || n < least || n > most {
		return 0, l.fail(word, "the %s is %.40q, but must be from %d to %d", what, l.words[word], least, most)
	}
	return n, nil
}

// pair reads two words that number a row and a column from 1, and returns them from 0.
func (l *lines) pair(word, rows, cols int) (row, col int, err error) {
	row, err = l.integer(word, "row", 1, rows)
	if err != nil {
		return 0, 0, err
	}
	col, err = l.integer(word+1, "column", 1, cols)
	return row - 1, col - 1, err
}

// cost reads a word as a cost.
func (l *lines) cost(word int) (cells.Cost, error) {
	x, isInteger, _ := l.parsed(word)
	if isInteger {
		return cells.Integer(int64(x)), nil
	}
	if l.words[word] == "" {
		// This may be an integer that follows a float. No harm is done, as one float makes all costs floats.
		return cells.Cost{Float: x}, nil
	}
	cost, ok := spell.Plain(l.words[word])
	if !ok {
		return cost, l.fail(word, "%.40q is not a number that float64 can hold", l.words[word])
	}
	return cost, nil
}

// entry reads a line of that many words, which starts with a row and a column that are numbered from 1.
// readCost is given the word after those.
func (l *lines) entry(
	words int, form string, rows, cols int, readCost func(word int) (cells.Cost, error),
) (row, col int, cost cells.Cost, err error) {
	if err := l.need(words, form); err != nil {
		return 0, 0, cost, err
	}
	row, col, err = l.pair(0, rows, cols)
	if err != nil {
		return 0, 0, cost, err
	}
	cost, err = readCost(2)
	return row, col, cost, err
}
