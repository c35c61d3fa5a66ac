package wire

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/internal/decimal"
)

// DecodeBinary reads the first answer in data, and returns what follows it.
func DecodeBinary(data []byte) (answer *Answer, rest []byte, err error) {
	answer = &Answer{Result: new(assign.Result)}
	if rest, err = answer.DecodeBinary(data); err != nil {
		return nil, rest, err
	}
	return answer, rest, nil
}

// DecodeBinary is the function of that name, into a's Result, whose memory it reuses. It allocates
// nothing more for a result that has only pairs and duals.
func (a *Answer) DecodeBinary(data []byte) (rest []byte, err error) {
	if len(data) < binaryHeaderSize || string(data[:len(binaryMagic)]) != binaryMagic {
		return nil, errors.New("this is not a binary result of version 1")
	}
	count := func(k int) int { return int(little.Uint32(data[32+4*k:])) }
	text := binaryHeaderSize + 8*(3*count(0)+count(1)+count(2)+count(3)+count(4))
	size := little.Uint64(data[8:])
	if size > uint64(len(data)) || uint64(text+count(5)) > size {
		return nil, errors.New("the binary result is cut short")
	}
	r, old, members := a.Result, *a.Result, data[text:][:count(5)]
	*a, *r = Answer{Result: r}, assign.Result{Status: assign.Optimal, Total: toFloat(data[16:]), Objective: toFloat(data[24:]), Stats: old.Stats}
	if data[7]&flagExact != 0 || !readPlainMembers(members, &r.Stats) {
		read, err := decodeJSON(members, data[7]&flagExact != 0)
		if err != nil {
			return data[size:], err
		}
		if *a = *read; a.Error != nil {
			return data[size:], nil
		}
		*r, a.Result = *read.Result, r
	}
	words := data[binaryHeaderSize:]
	r.Pairs = take(&words, old.Pairs, count(0), 16, func(b []byte) [2]int { return [2]int{toInt(b), toInt(b[8:])} })
	r.Costs = take(&words, old.Costs, count(0), 8, toFloat)
	r.UnmatchedRows = take(&words, old.UnmatchedRows, count(1), 8, toInt)
	r.UnmatchedCols = take(&words, old.UnmatchedCols, count(2), 8, toInt)
	if data[7]&flagDuals != 0 {
		r.RowDuals = take(&words, old.RowDuals, count(3), 8, toFloat)
		r.ColDuals = take(&words, old.ColDuals, count(4), 8, toFloat)
	}
	return data[size:], nil
}

func toInt(b []byte) int { return int(little.Uint64(b)) }

func toFloat(b []byte) float64 { return math.Float64frombits(little.Uint64(b)) }

// take reads n values of that size into room's memory. The result is not nil.
func take[T any](words *[]byte, room []T, n, size int, read func([]byte) T) []T {
	if room = slices.Grow(room[:0], n)[:n]; room == nil {
		return []T{}
	}
	for k := range room {
		room[k] = read((*words)[k*size:])
	}
	*words = (*words)[n*size:]
	return room
}

// readPlainMembers reads the JSON of an optimal result that has nothing beside its totals and stats,
// as appendStats writes them. encoding/json would take longer than a small solve.
func readPlainMembers(members []byte, s *assign.Stats) bool {
	head, stats, _ := bytes.Cut(members, []byte(`,"stats":{`))
	if !bytes.HasPrefix(head, []byte(`{"status":"optimal","total":`)) || bytes.Count(head, []byte(":")) != 3 {
		return false
	}
	rest, ok := unsafe.String(unsafe.SliceData(stats), len(stats)), true
	skip := func(literal string) {
		var found bool
		rest, found = strings.CutPrefix(rest, literal)
		ok = ok && found
	}
	number := func(key string) float64 {
		skip(key)
		length, x, _, _ := decimal.Read(rest, '.')
		rest, ok = rest[length:], ok && length > 0
		return x
	}
	text := func(key, last string) string {
		skip(key)
		value, after, _ := strings.Cut(rest, `"`)
		if rest = after; value == last {
			return last
		}
		return strings.Clone(value)
	}
	*s = assign.Stats{
		SolveSeconds: number(`"solve_seconds":`), Engine: text(`,"engine":"`, s.Engine), Kernel: text(`,"kernel":"`, s.Kernel),
		Threads: int(number(`,"threads":`)), Shards: int(number(`,"shards":`)), Plan: text(`,"plan":"`, s.Plan),
		RowsRead: int(number(`,"rows_read":`)), Bids: int(number(`,"bids":`)), Searches: int(number(`,"searches":`)),
	}
	return ok && rest == "}}"
}
