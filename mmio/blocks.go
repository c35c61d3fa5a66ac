// This file cuts a text into lines, a block at a time, and parses the lines that are plain numbers on all cores.

package mmio

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/decimal"
)

const (
	// maxLineBytes is the length of the longest line. It leaves room for a row of ten million costs.
	maxLineBytes = 256 << 20
	// lineGrowth is how many times its length a line may take in memory, once it is split into cells.
	lineGrowth = 32
	// safeLineBytes is a length of line that is read however little memory is allowed.
	safeLineBytes = 4 << 20
	// partBytes is a core's share of a block: enough to repay waking it, and few enough to stay in its cache.
	partBytes = 512 << 10
	// leastPartBytes is how much text a block must have for each further core that works on it.
	leastPartBytes = partBytes / 4
	// leastPartLines is how many lines a core should get from a block, however long they are.
	leastPartLines = 4
	// firstBufferBytes is the size from which the scanner's buffer grows.
	firstBufferBytes = 1 << 16
	// lineEndBytes is the longest line end. A conversion to Windows line ends may have doubled the carriage return.
	lineEndBytes = len("\r\r\n")
)

// plainForm describes a plain line, which is one that the fast path can parse. It has some labels, and then only
// numbers that float64 holds, and holds exactly if they are integers.
type plainForm struct {
	delimiter   byte
	decimalMark byte
	// labels is how many cells of text come before the numbers.
	labels int
	// count is how many numbers there must be, or 0 for any.
	count int
}

// line is a line of text, without its line end.
type line struct {
	text string
	// numbers is nil unless the line is plain.
	numbers []float64
	// labelBytes is the length of the text before the numbers.
	labelBytes int32
	// integers is how many of the numbers, from the first on, were written as integers.
	integers int32
}

// blocks reads a text a block at a time. A block is a run of whole lines.
type blocks struct {
	scanner *bufio.Scanner
	// form is nil until the caller knows what a plain line looks like. Until then no numbers are parsed.
	form *plainForm
	// parts has one element for each core.
	parts []part
	// queue holds the lines of the current part that have not been returned yet.
	queue []line
	// waiting holds the block's parts after the current one.
	waiting []part
	// wanted is the least size of the next block, in bytes.
	wanted int
	// searched is how many bytes at the start of the next block are known to have no line end.
	searched int
	// maxBytes is the memory that the input may take.
	maxBytes int64
	// longestLine is the length of line that maxBytes leaves room for.
	longestLine int
}

// part is one core's share of a block.
type part struct {
	lines []line
	// numbers is the memory behind the numbers of all its lines.
	numbers []float64
}

func newBlocks(r io.Reader) *blocks {
	b := &blocks{scanner: bufio.NewScanner(r), parts: make([]part, runtime.GOMAXPROCS(0))}
	b.limitMemory(math.MaxInt64)
	b.scanner.Split(b.cutBlock)
	return b
}

// limitMemory refuses lines that could not be split within that many bytes. It must come before the first is read.
func (b *blocks) limitMemory(maxBytes int64) {
	b.maxBytes = maxBytes
	b.longestLine = int(min(max(maxBytes/lineGrowth, safeLineBytes), maxLineBytes))
	b.scanner.Buffer(make([]byte, firstBufferBytes), b.longestLine)
}

// cutBlock is the scanner's bufio.SplitFunc. It ends a block at the last line end in the data.
func (b *blocks) cutBlock(data []byte, atEOF bool) (advance int, block []byte, err error) {
	if atEOF && len(data) > 0 {
		return len(data), bytes.TrimSuffix(data, []byte("\x1a")), nil // DOS ends a file with Ctrl-Z.
	}
	if len(data) < max(b.wanted, lineEndBytes) {
		return 0, nil, nil
	}

	// A carriage return among the last bytes may be the start of a longer line end, so it cannot end the block.
	settled := len(data) - lineEndBytes + 1
	last := bytes.LastIndexByte(data[b.searched:], '\n')
	if last < 0 {
		last = bytes.LastIndexByte(data[b.searched:settled], '\r')
	}
	if last < 0 {
		b.searched = settled
		return 0, nil, nil
	}

	end := b.searched + last + 1
	b.searched = 0
	return end, data[:end], nil
}

// next returns the next line, or nil after the last. The line is valid until the next block is read.
func (b *blocks) next() *line {
	for len(b.queue) == 0 {
		if len(b.waiting) == 0 {
			more := b.readBlock()
			if !more {
				return nil
			}
		}
		b.queue = b.waiting[0].lines
		b.waiting = b.waiting[1:]
	}
	first := &b.queue[0]
	b.queue = b.queue[1:]
	return first
}

// readBlock reads the next block into the waiting parts, and reports whether there was one.
func (b *blocks) readBlock() bool {
	// After a line that is too long, the scanner would give its start as if it were whole.
	if b.scanner.Err() != nil {
		return false
	}
	if !b.scanner.Scan() {
		return false
	}
	text := unsafe.String(unsafe.SliceData(b.scanner.Bytes()), len(b.scanner.Bytes()))
	b.waiting = b.parts[:min(len(b.parts), 1+len(text)/leastPartBytes)]

	// Each other core takes an equal share from the end of the text, and this one reads what is left.
	var reading sync.WaitGroup
	for k := len(b.waiting) - 1; k > 0; k-- {
		start := strings.LastIndexByte(text[:len(text)*k/(k+1)], '\n') + 1
		share := text[start:]
		reading.Go(func() { b.parts[k].read(share, b.form) })
		text = text[:start]
	}
	b.parts[0].read(text, b.form)
	reading.Wait()

	// Large blocks pay only once there are numbers to parse. They must stay well within the scanner's buffer.
	if b.form != nil {
		meanLineBytes := len(text) / max(1, len(b.parts[0].lines))
		shareBytes := max(partBytes, leastPartLines*meanLineBytes)
		b.wanted = min(len(b.parts)*shareBytes, b.longestLine/4)
	}
	return true
}

// read replaces the part's lines with those of a text.
func (p *part) read(text string, form *plainForm) {
	p.lines = p.lines[:0]
	p.numbers = p.numbers[:0]
	for text != "" {
		var l line
		l.text, text = cutLine(text)
		if form != nil {
			p.readNumbers(&l, form)
		}
		p.lines = append(p.lines, l)
	}
}

// cutLine cuts a text at its first line end, which is "\n", "\r", "\r\n" or "\r\r\n".
func cutLine(text string) (first, rest string) {
	// The search goes a window at a time. Otherwise a text with no line feeds would be searched to its end for
	// each line.
	const window = 1024
	for from := 0; from < len(text); from += window {
		searched := text[from:min(len(text), from+window)]
		end := strings.IndexByte(searched, '\n')
		if end >= 0 {
			searched = searched[:end]
		}
		if cr := strings.IndexByte(searched, '\r'); cr >= 0 {
			end = cr
		}
		if end < 0 {
			continue
		}
		first, rest = text[:from+end], text[from+end:]
		for _, lineEnd := range [...]string{"\r\n", "\r\r\n"} {
			if strings.HasPrefix(rest, lineEnd) {
				return first, rest[len(lineEnd):]
			}
		}
		return first, rest[1:]
	}
	return text, ""
}

// readNumbers gives a line its numbers if it is plain, and otherwise leaves it as it is. This is the inner loop of
// every text format, so it is kept in one function.
func (p *part) readNumbers(l *line, form *plainForm) {
	text := l.text
	// Where spaces are the delimiter, so are tabs and runs of both.
	spaced := form.delimiter == ' '

	if form.labels > 0 && (text == "" || text[0] == '#') {
		return // The line is empty, or may be a comment.
	}
	for range form.labels {
		label, rest, state := cutCell(text, form.delimiter)
		if state != moreCells {
			return
		}
		if spaced && (label == "" || strings.Contains(label, "\t")) {
			return
		}
		text = rest
	}
	labelBytes := len(l.text) - len(text)

	// If append moves the numbers, earlier lines keep the old memory.
	numbers := p.numbers
	first := len(numbers)
	integers := 0
	for {
		for text != "" && (text[0] == ' ' || spaced && text[0] == '\t') {
			text = text[1:]
		}
		if text == "" && spaced && len(numbers) > first {
			break // The line ends in spaces.
		}

		length, x, _, kind := decimal.Read(text, form.decimalMark)
		if kind == decimal.Int && math.Abs(x) < cells.ExactIntegers {
			if integers == len(numbers)-first {
				integers++
			}
		} else if kind != decimal.Float {
			return
		}
		numbers = append(numbers, x)
		text = text[length:]
		if text == "" {
			break
		}

		atDelimiter := text[0] == form.delimiter || spaced && text[0] == '\t'
		if !atDelimiter {
			return
		}
		text = text[1:]
	}

	found := numbers[first:]
	if form.count != 0 && len(found) != form.count {
		return
	}
	l.numbers = found
	l.labelBytes = int32(labelBytes)
	l.integers = int32(integers)
	p.numbers = numbers
}
