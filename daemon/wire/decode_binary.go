package wire

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/decimal"
)

// This file reads the binary form of an answer, which binary.go describes.

// DecodeBinary reads the first answer in data, which must be a whole one, and returns what follows it.
func DecodeBinary(data []byte) (answer *Answer, rest []byte, err error) {
	answer = &Answer{Result: new(assign.Result)}
	rest, err = answer.DecodeBinary(data)
	if err != nil {
		return nil, rest, err
	}
	if answer.isOfChanges() {
		return nil, rest, errOnlyChanges
	}
	return answer, rest, nil
}

// DecodeBinary is the function of that name, into a's Result, whose memory it reuses. It allocates
// nothing more for a result that has only pairs, amounts and duals. It also reads an answer of changes.
func (a *Answer) DecodeBinary(data []byte) (rest []byte, err error) {
	h, err := readHeader(data)
	if err != nil {
		return nil, err
	}
	rest = data[h.size:]
	members := data[h.jsonStart():][:h.jsonBytes]

	r := a.Result
	old := *r
	*a = Answer{Result: r}
	*r = assign.Result{Status: assign.Optimal, Total: h.total, Objective: h.objective, Stats: old.Stats}

	isPlain := false
	if !h.isExact {
		isPlain = readPlainMembers(members, &r.Stats)
	}
	if !isPlain {
		read, err := decodeJSON(members, h.isExact)
		if err != nil {
			return rest, err
		}
		*a = *read
		if a.Error != nil {
			return rest, nil
		}
		*r = *read.Result
		a.Result = r
	}
	h.readArrays(data[binaryHeaderSize:h.size], r, &old)
	if h.isOfChanges {
		a.Broken = h.readBroken(data)
	}
	return rest, nil
}

// header is what the first binaryHeaderSize bytes say.
type header struct {
	hasDuals, hasAmounts, isExact bool
	isOfChanges                   bool
	size                          uint64
	total, objective              float64

	// These are the lengths of what follows the header.
	pairs                        int
	unmatchedRows, unmatchedCols int
	rowDuals, colDuals           int
	jsonBytes                    int
}

// readHeader also checks that data holds all that the header promises.
func readHeader(data []byte) (header, error) {
	if len(data) < binaryHeaderSize || string(data[:len(binaryMagic)]) != binaryMagic {
		return header{}, errors.New("this is not a binary result")
	}
	version := little.Uint16(data[versionAt:])
	if version < versionOfPairs || version > versionOfChanges {
		return header{}, fmt.Errorf("the binary result has version %d, and this kmd reads only 1 to 3", version)
	}

	count := func(at int) int { return int(little.Uint32(data[at:])) }
	h := header{
		hasDuals:      data[flagsAt]&flagDuals != 0,
		hasAmounts:    data[flagsAt]&flagAmounts != 0,
		isExact:       data[flagsAt]&flagExact != 0,
		isOfChanges:   version == versionOfChanges,
		size:          little.Uint64(data[sizeAt:]),
		total:         toFloat(data[totalAt:]),
		objective:     toFloat(data[objectiveAt:]),
		pairs:         count(pairsAt),
		unmatchedRows: count(unmatchedRowsAt),
		unmatchedCols: count(unmatchedColsAt),
		rowDuals:      count(rowDualsAt),
		colDuals:      count(colDualsAt),
		jsonBytes:     count(jsonBytesAt),
	}
	// The counts have 32 bits each, so their sum cannot overflow.
	if h.size > uint64(len(data)) || uint64(h.jsonStart()+h.jsonBytes+h.amountBytes()) > h.size {
		return header{}, errors.New("the binary result is cut short")
	}
	return h, nil
}

// jsonStart is the offset of the JSON, which follows the arrays.
func (h *header) jsonStart() int {
	const wordsPerPair = 3 // a row, a column and a cost
	words := wordsPerPair*h.pairs + h.unmatchedRows + h.unmatchedCols + h.rowDuals + h.colDuals
	return binaryHeaderSize + wordBytes*words
}

// amountBytes is the size of the amounts, which end the answer.
func (h *header) amountBytes() int {
	if !h.hasAmounts {
		return 0
	}
	return wordBytes * h.pairs
}

// readArrays fills in r's arrays from all that follows the header, in the memory of old's.
func (h *header) readArrays(words []byte, r, old *assign.Result) {
	r.Pairs = take(&words, old.Pairs, h.pairs, 2*wordBytes, toPair)
	r.Costs = take(&words, old.Costs, h.pairs, wordBytes, toFloat)
	r.UnmatchedRows = take(&words, old.UnmatchedRows, h.unmatchedRows, wordBytes, toInt)
	r.UnmatchedCols = take(&words, old.UnmatchedCols, h.unmatchedCols, wordBytes, toInt)
	if h.hasDuals {
		r.RowDuals = take(&words, old.RowDuals, h.rowDuals, wordBytes, toFloat)
		r.ColDuals = take(&words, old.ColDuals, h.colDuals, wordBytes, toFloat)
	}
	if h.hasAmounts {
		words = words[len(words)-h.amountBytes():]
		r.Amounts = take(&words, old.Amounts, h.pairs, wordBytes, toFloat)
	}
}

// readBroken reads the broken pairs, which lie between the JSON's spaces and the answer's end.
func (h *header) readBroken(data []byte) [][2]int {
	const pairBytes = 2 * wordBytes
	count := (int(h.size) - h.jsonStart() - h.jsonBytes) / pairBytes
	words := data[int(h.size)-count*pairBytes : h.size]
	return take(&words, nil, count, pairBytes, toPair)
}

func toInt(b []byte) int { return int(little.Uint64(b)) }

func toPair(b []byte) [2]int { return [2]int{toInt(b), toInt(b[wordBytes:])} }

func toFloat(b []byte) float64 { return math.Float64frombits(little.Uint64(b)) }

// take reads n values of that size from the start of words, into room's memory. The result is not nil.
func take[T any](words *[]byte, room []T, n, size int, read func([]byte) T) []T {
	values := slices.Grow(room[:0], n)[:n]
	if values == nil {
		return []T{}
	}
	for k := range values {
		values[k] = read((*words)[k*size:])
	}
	*words = (*words)[n*size:]
	return values
}

// readPlainMembers reads the JSON of an optimal result that has nothing beside its totals and stats,
// as appendStats writes them, and reports whether it was one. encoding/json would take longer than a small solve.
func readPlainMembers(members []byte, s *assign.Stats) bool {
	const plainMembers = 3 // the status, the total and the objective
	head, stats, _ := bytes.Cut(members, []byte(`,"stats":{`))
	isOptimal := bytes.HasPrefix(head, []byte(`{"status":"optimal","total":`))
	if !isOptimal || bytes.Count(head, []byte(":")) != plainMembers {
		return false
	}

	in := statsReader{rest: unsafe.String(unsafe.SliceData(stats), len(stats))}
	var read assign.Stats
	read.SolveSeconds = in.number(`"solve_seconds":`)
	read.Engine = in.word(`,"engine":"`, s.Engine)
	read.Kernel = in.word(`,"kernel":"`, s.Kernel)
	read.Threads = int(in.number(`,"threads":`))
	read.Shards = int(in.number(`,"shards":`))
	read.Plan = in.word(`,"plan":"`, s.Plan)
	read.RowsRead = int(in.number(`,"rows_read":`))
	read.Bids = int(in.number(`,"bids":`))
	read.Searches = int(in.number(`,"searches":`))
	// The daemon of an earlier release ends here.
	if in.rest != "}}" {
		read.SerialShare = in.number(`,"serial_share":`)
		read.WaitSeconds = in.number(`,"wait_seconds":`)
	}
	*s = read
	return !in.failed && in.rest == "}}"
}

// statsReader reads members whose keys and order are known.
type statsReader struct {
	// rest is what is left to read. It shares the caller's memory, so no part of it may be kept.
	rest string
	// failed says that something was not as expected.
	failed bool
}

func (in *statsReader) skip(literal string) {
	rest, found := strings.CutPrefix(in.rest, literal)
	in.rest = rest
	if !found {
		in.failed = true
	}
}

func (in *statsReader) number(key string) float64 {
	in.skip(key)
	length, x, _, _ := decimal.Read(in.rest, '.')
	in.rest = in.rest[length:]
	if length == 0 {
		in.failed = true
	}
	return x
}

// word reads up to a closing quote. If the word is the same as the last answer's, that one is returned, to save a copy.
func (in *statsReader) word(key, last string) string {
	in.skip(key)
	word, rest, _ := strings.Cut(in.rest, `"`)
	in.rest = rest
	if word == last {
		return last
	}
	return strings.Clone(word)
}
