package mmio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/mmio/internal/spell"

	"github.com/kmd-solver/kmd/internal/cells"
)

// lines reads text line by line, with any line end, and can look ahead.
type lines struct {
	*blocks
	// line is the current one. It is overwritten by the next, so clone what is to be kept.
	line
	number int
	ahead  []string
	// words are those of the line. The numbers of a plain one are left empty until an error needs them.
	words []string
}

func newLines(r io.Reader) *lines { return &lines{blocks: newBlocks(r)} }

func (l *lines) next() bool {
	if len(l.ahead) > 0 {
		l.line, l.ahead = line{text: l.ahead[0]}, l.ahead[1:]
	} else if next := l.blocks.next(); next != nil {
		l.line = *next
	} else {
		return false
	}
	l.number++
	return true
}

// peek returns up to n coming lines, or fewer, but at least four, if they are long.
func (l *lines) peek(n int) []string {
	l.line = line{text: strings.Clone(l.text)}
	size := 0
	for _, text := range l.ahead {
		size += len(text)
	}
	for len(l.ahead) < n && (size < 1<<20 || len(l.ahead) < 4) {
		next := l.blocks.next()
		if next == nil {
			break
		}
		l.ahead, size = append(l.ahead, strings.Clone(next.text)), size+len(next.text)
	}
	return l.ahead
}

// expectWords says that most coming lines are that many labels and then numbers, between spaces.
func (l *lines) expectWords(labels int) {
	l.form = &plainForm{delimiter: ' ', mark: '.', labels: labels}
}

// err reports why the text stopped, if not at its end.
func (l *lines) err() error {
	if !errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
		return l.scanner.Err()
	}
	number := l.number + len(l.ahead) + 1
	if l.longestLine == maxLineBytes {
		return fmt.Errorf("line %d is longer than the limit of %d MiB", number, maxLineBytes>>20)
	}
	return fmt.Errorf("line %d is over %d MiB long, and splitting a longer line may need over %d MiB of memory, where the limit is %d MiB",
		number, l.longestLine>>20, lineGrowth*l.longestLine>>20, l.maxBytes>>20)
}

// fail returns an error at a line's field, counted from 0, or at the whole line for -1.
// A failure to read comes first, as it may have cut the line short.
func (l *lines) fail(field int, format string, args ...any) error {
	if err := l.err(); err != nil {
		return err
	}
	if field < 0 {
		return fmt.Errorf("line %d: %s", l.number, fmt.Sprintf(format, args...))
	}
	return fmt.Errorf("line %d, column %d: %s", l.number, field+1, fmt.Sprintf(format, args...))
}

// nextWords moves to the next line that is neither blank nor a comment, and splits it at spaces.
func (l *lines) nextWords(comment byte) bool {
	for l.next() {
		if l.splitWords(); len(l.words) > 0 && (l.words[0] == "" || l.words[0][0] != comment) {
			return true
		}
	}
	return false
}

func (l *lines) splitWords() {
	text := l.text
	if l.words = l.words[:0]; l.numbers != nil {
		text = text[:l.labelBytes]
	}
	for word := range strings.FieldsSeq(text) {
		l.words = append(l.words, word)
	}
	for range l.numbers {
		l.words = append(l.words, "")
	}
}

// plain returns a word's number if it has been read, and whether it was written as an integer.
func (l *lines) plain(word int) (x float64, integer, ok bool) {
	k := word - (len(l.words) - len(l.numbers))
	if l.numbers == nil || k < 0 {
		return 0, false, false
	}
	return l.numbers[k], k < int(l.integers), true
}

// need checks the number of words on the line.
func (l *lines) need(count int, form string) error {
	if len(l.words) != count {
		return l.fail(-1, "expected %q, but found %.60q", form, strings.TrimSpace(l.text))
	}
	return nil
}

// integer reads a word that must be from least to most.
func (l *lines) integer(word int, what string, least, most int) (int, error) {
	if x, integer, ok := l.plain(word); integer && x >= float64(least) && x <= float64(most) {
		return int(x), nil
	} else if ok {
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
	if row, err = l.integer(word, "row", 1, rows); err == nil {
		col, err = l.integer(word+1, "column", 1, cols)
	}
	return row - 1, col - 1, err
}

func (l *lines) cost(word int) (cells.Cost, error) {
	// An integer after a float may pass for one, as one float makes floats of all.
	if x, integer, _ := l.plain(word); integer {
		return cells.Integer(int64(x)), nil
	} else if l.words[word] == "" {
		return cells.Cost{Float: x}, nil
	}
	cost, ok := spell.Plain(l.words[word])
	if !ok {
		return cost, l.fail(word, "%.40q is not a number that float64 can hold", l.words[word])
	}
	return cost, nil
}
