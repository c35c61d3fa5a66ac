package mmio

import (
	"strings"

	"github.com/kmd-solver/kmd/internal/cells"
)

// sampleLines is how many lines a table's layout is worked out from.
const sampleLines = 100

// maxQuotedLines is how many lines a quoted cell may run over.
const maxQuotedLines = 100

var delimiters = []struct {
	name string
	char byte
}{{"tab", '\t'}, {"semicolon", ';'}, {"bar", '|'}, {"comma", ','}, {"space", ' '}}

// records reads a delimited table. encoding/csv takes neither runs of spaces nor a bare
// carriage return, and is too slow to keep up with numpy.
type records struct {
	*lines
	file      *File
	delimiter byte
	cells     []string
	// mark is the decimal mark, and guessed says that nothing in the sample settled it.
	mark    int
	guessed bool
}

// splitCells appends a line's cells, trimmed. It returns false if a quote is left open.
func splitCells(into []string, line string, delimiter byte) ([]string, bool) {
	if delimiter == ' ' {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	}
	for {
		cell, rest, state := cutCell(line, delimiter)
		if state == openQuote {
			return into, false
		}
		if into, line = append(into, cell), rest; state == lastCell {
			return into, true
		}
	}
}

// What cutCell found.
const moreCells, lastCell, openQuote = 0, 1, 2

func cutCell(line string, delimiter byte) (cell, rest string, state int) {
	for line != "" && line[0] == ' ' {
		line = line[1:]
	}
	quoted := ""
	if line != "" && line[0] == '"' {
		var closed bool
		if quoted, line, closed = unquote(line); !closed {
			return "", "", openQuote
		}
	}
	end := strings.IndexByte(line, delimiter)
	if end < 0 {
		return strings.TrimSpace(quoted + line), "", lastCell
	}
	return strings.TrimSpace(quoted + line[:end]), line[end+1:], moreCells
}

func unquote(line string) (cell, rest string, closed bool) {
	for at := 1; ; at += 2 {
		next := strings.IndexByte(line[at:], '"')
		if next < 0 {
			return "", "", false
		}
		if at += next; at+1 == len(line) || line[at+1] != '"' {
			return strings.ReplaceAll(line[1:at], `""`, `"`), line[at+1:], true
		}
	}
}

// expectCells says that most coming records are that many labels, and then that many numbers.
func (r *records) expectCells(labels, numbers int) {
	if mark := ".,"[r.mark]; numbers > 0 && mark != r.delimiter {
		r.form = &plainForm{delimiter: r.delimiter, mark: mark, labels: labels, count: numbers}
	}
}

// addNumbers gives the builder the numbers of a plain record.
func (r *records) addNumbers() { r.file.builder.AddAll(r.numbers, int(r.integers) < len(r.numbers)) }

// nextRecord moves to the next record, and reports whether there is one. A plain one's cells are its labels.
func (r *records) nextRecord() (bool, error) {
	if !r.next() {
		return false, r.err()
	}
	if r.numbers != nil {
		r.cells, _ = splitCells(r.cells[:0], r.text[:r.labelBytes], r.delimiter)
		r.cells = r.cells[:r.form.labels]
		return true, nil
	}
	start, text := r.number, r.text
	for {
		var closed bool
		if r.cells, closed = splitCells(r.cells[:0], text, r.delimiter); closed {
			return true, nil
		}
		if text = strings.Clone(text); r.number-start == maxQuotedLines || !r.next() {
			r.number = start
			return false, r.fail(len(r.cells), "a quote is opened and never closed")
		}
		text, r.numbers = text+"\n"+r.text, nil
	}
}

// record is a line of the sample.
type record struct {
	line  int
	cells []string
}

// filled is the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// isComment reports a line that starts as numpy.savetxt's comments do.
func isComment(cells []string) bool {
	return cells[0] == "#" && len(cells) == 1 || strings.HasPrefix(cells[0], "# ")
}

// sample splits the coming lines, less empty ones and comments.
func (r *records) sample(delimiter byte) (sample []record) {
	pending, start := "", 0
	for k, line := range r.peek(sampleLines) {
		if pending == "" {
			start = r.number + k + 1
		}
		cells, closed := splitCells(nil, pending+line, delimiter)
		if !closed {
			pending += line + "\n"
			continue
		}
		if pending = ""; filled(cells) > 0 && !isComment([]string{strings.TrimSpace(line)}) {
			sample = append(sample, record{start, cells})
		}
	}
	return sample
}

// chooseDelimiter takes the one that splits the most lines and leaves the fewest cells that
// mix digits with another delimiter.
func (r *records) chooseDelimiter() {
	r.delimiter = ','
	if first := r.peek(1); len(first) > 0 && len(first[0]) == 5 && strings.HasPrefix(first[0], "sep=") {
		r.next()
		r.delimiter = r.text[4]
		return
	}
	best := 0.0
	for _, candidate := range delimiters {
		if r.file.options.Delimiter == candidate.name {
			r.delimiter = candidate.char
			return
		}
		if score := scoreSplit(r.sample(candidate.char)); score > best {
			r.delimiter, best = candidate.char, score
		}
	}
}

func scoreSplit(sample []record) (score float64) {
	for _, rec := range sample {
		if words := strings.Fields(rec.cells[0]); len(rec.cells) == 1 && len(words) > 1 && countKind(words, numberCell) == len(words) {
			score--
		}
	}
	// Titles come first, so the later half is the better witness.
	for _, rec := range sample[len(sample)/2:] {
		if len(rec.cells) < 2 {
			continue
		}
		clean, cells := 1.0, rec.cells[:min(len(rec.cells), 64)]
		for _, cell := range cells[1:] {
			if kindOf(cell) == textCell && strings.Trim(cell, "0123456789.,;|\t -") == "" {
				clean = 0.5
			}
		}
		score += clean
	}
	return score
}

// chooseDecimalMark looks for a number that can be read only one way.
func (r *records) chooseDecimalMark(sample []record, from int) {
	if option := r.file.options.Decimal; !isAuto(option) {
		r.mark = map[string]int{"point": decimalPoint, "comma": decimalComma}[option]
		return
	}
	twoWays := ""
	for _, rec := range sample {
		for _, cell := range rec.cells[min(from, len(rec.cells)):] {
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			_, asPoint := spelledNumber(cell, decimalPoint)
			_, asComma := spelledNumber(cell, decimalComma)
			if asComma && !asPoint {
				r.mark = decimalComma
			}
			if asComma != asPoint {
				return
			}
			if asPoint && strings.Contains(cell, ".") {
				twoWays = cell
			}
		}
	}
	if r.guessed = true; twoWays != "" && r.delimiter != ',' {
		r.file.note("read the point in %q as a decimal point; --decimal comma makes it a thousands separator", twoWays)
	}
}

// cellCost reads one of the record's cells as a cost.
func (r *records) cellCost(field int) (cells.Cost, error) {
	if k := field - len(r.cells); k >= 0 && k < int(r.integers) {
		return cells.Integer(int64(r.numbers[k])), nil
	} else if k >= 0 {
		return cells.Cost{Float: r.numbers[k]}, nil
	}
	text := r.cells[field]
	if r.mark == decimalPoint {
		if cost, ok := plainNumber(text); ok {
			return cost, nil
		}
	}
	cost, ok := spelledNumber(text, r.mark)
	_, otherWay := spelledNumber(text, 1-r.mark)
	switch {
	case ok && otherWay && r.guessed && strings.Contains(text, ","):
		return cost, r.fail(field, "%q can be read two ways; give --decimal point if its comma marks thousands, or --decimal comma", text)
	case ok:
		return cost, nil
	case otherWay:
		return cost, r.fail(field, "%.40q does not have the decimal mark of the other numbers; --decimal says which is meant", text)
	}
	text, _ = toUTF8(text)
	return cost, r.fail(field, "%.40q is not a number; if it is a name, see --header, --row-names and --delimiter", text)
}
