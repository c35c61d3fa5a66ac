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

	"github.com/kmd-solver/kmd/internal/decimal"
)

const (
	// maxLineBytes is the longest line: room for a row of ten million costs.
	maxLineBytes = 256 << 20
	// lineGrowth is how many times its length a line may take in memory, once it is split into cells.
	lineGrowth = 32
	// safeLineBytes is a length of line that is read however little memory is allowed.
	safeLineBytes = 4 << 20
	// partBytes is a core's share of a block: enough to repay waking it, and few enough to stay in its cache.
	partBytes = 512 << 10
	// lineEndBytes is the longest line end: a carriage return may have been doubled on its way.
	lineEndBytes = len("\r\r\n")
)

// plainForm is what a line looks like when nothing about it needs thought: some labels, and then
// only numbers that float64 holds, and holds exactly if they are integers.
type plainForm struct {
	delimiter, mark byte
	labels          int
	// count is how many numbers there must be, or 0 for any.
	count int
}

// line is a line of text. If it is plain, its numbers have been read.
type line struct {
	text    string
	numbers []float64
	// The labels are text[:labelBytes], and the first integers of the numbers were written as such.
	labelBytes, integers int32
}

// blocks reads a text a block at a time. Once it has a form, it reads a block's plain lines on all cores.
type blocks struct {
	scanner *bufio.Scanner
	form    *plainForm
	parts   []part
	// queue is the coming lines of one part, and waiting the parts after it.
	queue   []line
	waiting []part
	// wanted is the least size of the next block, of which searched bytes have no line end.
	wanted, searched int
	// maxBytes is the memory that the input may take, and longestLine what that leaves room for.
	maxBytes    int64
	longestLine int
}

type part struct {
	lines   []line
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
	b.scanner.Buffer(make([]byte, 1<<16), b.longestLine)
}

func (b *blocks) cutBlock(data []byte, atEOF bool) (int, []byte, error) {
	if atEOF && len(data) > 0 {
		return len(data), bytes.TrimSuffix(data, []byte("\x1a")), nil // DOS ends a file with Ctrl-Z
	}
	if len(data) < max(b.wanted, lineEndBytes) {
		return 0, nil, nil
	}
	end := bytes.LastIndexByte(data[b.searched:], '\n')
	if end < 0 {
		end = bytes.LastIndexByte(data[b.searched:len(data)-lineEndBytes+1], '\r')
	}
	if end < 0 {
		b.searched = len(data) - lineEndBytes + 1
		return 0, nil, nil
	}
	end, b.searched = b.searched+end+1, 0
	return end, data[:end], nil
}

// next returns the next line, which lasts until its block is used up, or nil.
func (b *blocks) next() *line {
	for len(b.queue) == 0 {
		if len(b.waiting) == 0 && !b.readBlock() {
			return nil
		}
		b.queue, b.waiting = b.waiting[0].lines, b.waiting[1:]
	}
	first := &b.queue[0]
	b.queue = b.queue[1:]
	return first
}

func (b *blocks) readBlock() bool {
	// After a line that is too long, the scanner would give its start as if it were whole.
	if b.scanner.Err() != nil || !b.scanner.Scan() {
		return false
	}
	text := unsafe.String(unsafe.SliceData(b.scanner.Bytes()), len(b.scanner.Bytes()))
	b.waiting = b.parts[:min(len(b.parts), 1+len(text)/(partBytes/4))]
	var reading sync.WaitGroup
	for k := len(b.waiting) - 1; k > 0; k-- {
		start := strings.LastIndexByte(text[:len(text)*k/(k+1)], '\n') + 1
		own := text[start:]
		reading.Go(func() { b.parts[k].read(own, b.form) })
		text = text[:start]
	}
	b.parts[0].read(text, b.form)
	if reading.Wait(); b.form != nil {
		const linesEach = 4
		longest := len(text) / max(1, len(b.parts[0].lines))
		b.wanted = min(len(b.parts)*max(partBytes, linesEach*longest), b.longestLine/4)
	}
	return true
}

func (p *part) read(text string, form *plainForm) {
	p.lines, p.numbers = p.lines[:0], p.numbers[:0]
	for text != "" {
		var l line
		if l.text, text = cutLine(text); form != nil {
			p.readNumbers(&l, form)
		}
		p.lines = append(p.lines, l)
	}
}

func cutLine(text string) (first, rest string) {
	// Windows keep a text with no line feeds from being searched to its end for each line.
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

// readNumbers gives a line its numbers, if it is plain.
func (p *part) readNumbers(l *line, form *plainForm) {
	text, spaced := l.text, form.delimiter == ' '
	if form.labels > 0 && (text == "" || text[0] == '#') {
		return
	}
	for range form.labels {
		label, rest, state := cutCell(text, form.delimiter)
		if text = rest; state != moreCells || spaced && (label == "" || strings.Contains(label, "\t")) {
			return
		}
	}
	// Earlier lines keep the old memory if this one outgrows it.
	numbers, first, labelBytes, integers := p.numbers, len(p.numbers), len(l.text)-len(text), 0
	for {
		for text != "" && (text[0] == ' ' || spaced && text[0] == '\t') {
			text = text[1:]
		}
		if text == "" && spaced && len(numbers) > first {
			break
		}
		length, x, _, kind := decimal.Read(text, form.mark)
		if kind == decimal.Int && math.Abs(x) < 1<<53 {
			if integers == len(numbers)-first {
				integers++
			}
		} else if kind != decimal.Float {
			return
		}
		if numbers, text = append(numbers, x), text[length:]; text == "" {
			break
		}
		if text[0] != form.delimiter && (!spaced || text[0] != '\t') {
			return
		}
		text = text[1:]
	}
	if own := numbers[first:]; form.count == 0 || len(own) == form.count {
		l.numbers, l.labelBytes, l.integers, p.numbers = own, int32(labelBytes), int32(integers), numbers
	}
}
