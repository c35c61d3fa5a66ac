package wire

import (
	"strings"

	"github.com/kmd-solver/kmd/internal/decimal"
	"github.com/kmd-solver/kmd/internal/jsontape"
)

// This file reads the long arrays of an answer's JSON, which are nearly all of it and which encoding/json reads slowly.

// longArrays holds those of an answer's arrays that have only the numbers that they should. Any other is left to
// encoding/json, so that errors come from one place.
type longArrays struct {
	pairs                       [][2]int
	amounts, rowDuals, colDuals numbers
}

// take reads a member if it is one of the long arrays, and reports whether it did. As in encoding/json, a key may be
// in any case, and the last of a repeated key counts.
func (l *longArrays) take(key string, value *jsontape.Scanner) (taken bool) {
	switch {
	case strings.EqualFold(key, "pairs"):
		l.pairs, taken = scanPairs(value)
	case strings.EqualFold(key, "amounts"):
		l.amounts, taken = scanNumbers(value)
	case strings.EqualFold(key, "row_duals"):
		l.rowDuals, taken = scanNumbers(value)
	case strings.EqualFold(key, "col_duals"):
		l.colDuals, taken = scanNumbers(value)
	}
	return taken
}

func scanPairs(s *jsontape.Scanner) (_ [][2]int, ok bool) {
	pairs := make([][2]int, 0, s.MostNumbers()/2)
	ok = s.Array(func() bool {
		pair, isPair := scanPair(s)
		pairs = append(pairs, pair)
		return isPair
	})
	if !ok {
		return nil, false
	}
	return pairs, true
}

func scanPair(s *jsontape.Scanner) (pair [2]int, ok bool) {
	count := 0
	ok = s.Array(func() bool {
		_, index, kind := s.Number()
		isInt := kind == decimal.Int && int64(int(index)) == index // An int may have only 32 bits.
		if !isInt || count == len(pair) {
			return false
		}
		pair[count] = int(index)
		count++
		return true
	})
	return pair, ok && count == len(pair)
}

// numbers is an array as floats and, up to its first number that is not an int64, as integers.
type numbers struct {
	floats   []float64
	integers []int64
}

func (n *numbers) hasFraction() bool { return len(n.integers) < len(n.floats) }

func scanNumbers(s *jsontape.Scanner) (_ numbers, ok bool) {
	list := numbers{floats: make([]float64, 0, s.MostNumbers())}
	ok = s.Array(func() bool {
		x, integer, kind := s.Number()
		if kind == decimal.Int && !list.hasFraction() {
			list.integers = append(list.integers, integer)
		}
		list.floats = append(list.floats, x)
		return kind != decimal.None
	})
	if !ok {
		return numbers{}, false
	}
	return list, true
}
