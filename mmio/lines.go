package mmio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/cells"
)

// maxLineBytes is the longest line: room for a row of ten million costs.
const maxLineBytes = 256 << 20

// lines reads text line by line, with any line end, and can look ahead.
type lines struct {
	scanner *bufio.Scanner
	// text is the current line. It is overwritten by the next, so clone what is to be kept.
	text   string
	number int
	ahead  []string
	words  []string
}

func newLines(r io.Reader) *lines {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 1<<16), maxLineBytes)
	scanner.Split(splitLine())
	return &lines{scanner: scanner}
}

func splitLine() bufio.SplitFunc {
	searched := 0 // so that a long line is not searched again at each read
	return func(data []byte, atEOF bool) (int, []byte, error) {
		for searched < len(data) {
			// Windows keep a file with no line feeds from being searched to its end for each line.
			window := data[searched:min(len(data), searched+1024)]
			end := bytes.IndexByte(window, '\n')
			if end >= 0 {
				window = window[:end]
			}
			if cr := bytes.IndexByte(window, '\r'); cr >= 0 {
				end = cr
			}
			if end < 0 {
				searched += len(window)
				continue
			}
			end += searched
			next := end
			for next < len(data) && data[next] == '\r' {
				next++
			}
			if next == len(data) && !atEOF && next-end < 3 {
				return 0, nil, nil
			}
			if searched = 0; next < len(data) && data[next] == '\n' {
				return next + 1, data[:end], nil
			}
			return end + 1, data[:end], nil
		}
		if !atEOF || len(data) == 0 {
			return 0, nil, nil
		}
		searched = 0
		return len(data), bytes.TrimSuffix(data, []byte("\x1a")), nil // DOS ends a file with Ctrl-Z
	}
}

func (l *lines) next() bool {
	if len(l.ahead) > 0 {
		l.text, l.ahead = l.ahead[0], l.ahead[1:]
	} else if l.scanner.Scan() {
		l.text = unsafe.String(unsafe.SliceData(l.scanner.Bytes()), len(l.scanner.Bytes()))
	} else {
		return false
	}
	l.number++
	return true
}

// peek returns up to n coming lines, or fewer, but at least four, if they are long.
func (l *lines) peek(n int) []string {
	l.text = strings.Clone(l.text)
	for size := 0; len(l.ahead) < n && (size < 1<<20 || len(l.ahead) < 4) && l.scanner.Scan(); size += len(l.scanner.Bytes()) {
		l.ahead = append(l.ahead, l.scanner.Text())
	}
	return l.ahead
}

// err reports why the text stopped, if not at its end.
func (l *lines) err() error {
	if errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than the limit of %d MiB", l.number+len(l.ahead)+1, maxLineBytes>>20)
	}
	return l.scanner.Err()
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
		l.words = l.words[:0]
		for word := range strings.FieldsSeq(l.text) {
			l.words = append(l.words, word)
		}
		if len(l.words) > 0 && l.words[0][0] != comment {
			return true
		}
	}
	return false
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
	cost, ok := plainNumber(l.words[word])
	if !ok {
		return cost, l.fail(word, "%.40q is not a number that float64 can hold", l.words[word])
	}
	return cost, nil
}
