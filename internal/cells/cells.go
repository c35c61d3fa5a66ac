// Package cells builds a matrix from costs that are read one at a time, and settles its type:
// int64 if every cost is written as an integer, and float64 otherwise.
package cells

import (
	"errors"
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/matrix"
)

// MaxEmpty is how many more rows and columns an input may declare than its entries could touch.
// Each one costs memory, so a few bytes could otherwise ask for all of it.
const MaxEmpty = 1 << 24

// ExactIntegers is the size below which float64 holds every integer exactly.
const ExactIntegers = 1 << 53

// IsFinite reports whether x is neither an infinity nor NaN. For those, x-x is NaN, so one test finds all three.
func IsFinite(x float64) bool { return x-x == 0 }

// CheckShape refuses a shape that is negative or past the limits.
func CheckShape(rows, cols, entries int64) error {
	if min(rows, cols) < 0 || max(rows, cols) > matrix.MaxSide {
		return fmt.Errorf("the shape is %d x %d, but each side must be from 0 to %d", rows, cols, matrix.MaxSide)
	}
	if rows+cols-MaxEmpty > 2*min(entries, 1<<40) {
		return fmt.Errorf("the shape is %d x %d with %d entries, and over %d empty rows and columns are refused", rows, cols, entries, MaxEmpty)
	}
	return nil
}

// Cost is a cost as it was written.
type Cost struct {
	Float float64
	Int   int64
	Kind  Kind
}

// Kind says how a cost was written.
type Kind uint8

// The kinds. Huge is an integer past int64, Absent a mark for a forbidden pair, Blank no cost at all, and Bool true or false.
const (
	Float Kind = iota
	Int
	Huge
	Absent
	Blank
	Bool
)

// IsMark reports whether no number was written.
func (c Cost) IsMark() bool { return c.Kind == Absent || c.Kind == Blank }

// Integer is the Cost of an integer.
func Integer(n int64) Cost { return Cost{float64(n), n, Int} }

// Truth is the Cost of true or false.
func Truth(is bool) Cost {
	if is {
		return Cost{1, 1, Bool}
	}
	return Cost{Kind: Bool}
}

// Builder collects costs: all of a dense matrix's in order, or a sparse one's with their pairs.
type Builder struct {
	Buffer
	// Maximize makes a forbidden pair -Inf.
	Maximize bool
	// Missing, if set, is the cost of a Blank, which is otherwise forbidden.
	Missing *float64
	// Costs holds what has been added, rounded.
	Costs []float64
	// Fractions says that some cost was not written as an integer.
	Fractions bool

	rows, cols []int32
	anyHuge    bool
	// marks counts the costs that are not finite, and truths those written as true or false.
	marks, truths, firstTruth int
	runs                      []lineRun
	// exact holds the integers that float64 rounds, by position.
	exact map[int]int64
	// held is the memory that the reader has taken beside all this.
	held int64
	err  error
}

// Reset empties the builder, and keeps its memory.
func (b *Builder) Reset() {
	*b = Builder{Buffer: b.Buffer, Costs: b.Costs[:0], rows: b.rows[:0], cols: b.cols[:0]}
}

// Forbids reports whether a cost is a mark that makes its pair a forbidden one.
func (b *Builder) Forbids(c Cost) bool {
	return c.Kind == Absent || c.Kind == Blank && b.Missing == nil
}

// Add appends a cost.
func (b *Builder) Add(c Cost) {
	n := len(b.Costs)
	if n == cap(b.Costs) && !b.growCosts(n+1) {
		return
	}
	if c.Kind == Blank && b.Missing != nil {
		if c = (Cost{Float: *b.Missing}); c.Float == math.Floor(c.Float) && math.Abs(c.Float) < 1<<53 {
			c.Kind = Int
		}
	}
	switch {
	case c.IsMark():
		if c.Float, b.marks = math.Inf(1), b.marks+1; b.Maximize {
			c.Float = math.Inf(-1)
		}
	case c.Float-c.Float != 0:
		b.marks++
	case c.Kind == Bool:
		if b.truths++; b.truths == 1 {
			b.firstTruth = len(b.Costs)
		}
	case c.Kind == Float:
		b.Fractions = true
	case c.Kind == Huge:
		b.anyHuge = true
	case math.Abs(c.Float) >= 1<<53:
		if b.exact == nil {
			b.exact = map[int]int64{}
		}
		if !b.fits(MapEntryBytes) {
			return
		}
		b.exact[n] = c.Int
	}
	b.Costs = append(b.Costs, c.Float)
}

// AddAll appends finite costs, which are exact if they are integers.
func (b *Builder) AddAll(costs []float64, fractions bool) {
	b.Fractions = b.Fractions || fractions
	if b.fits(0) && b.growCosts(len(b.Costs)+len(costs)) {
		b.Costs = append(b.Costs, costs...)
	}
}

// At returns a cost that has been added.
func (b *Builder) At(at int) Cost {
	if n, ok := b.exact[at]; ok {
		return Integer(n)
	}
	if x := b.Costs[at]; !b.Fractions && math.Abs(x) < 1<<53 {
		return Integer(int64(x))
	}
	return Cost{Float: b.Costs[at]}
}

// Keep drops the costs of a dense matrix for which keep is false.
func (b *Builder) Keep(keep func(at int) bool) {
	kept, exact := 0, map[int]int64{}
	for at, cost := range b.Costs {
		if keep(at) {
			if n, ok := b.exact[at]; ok {
				exact[kept] = n
			}
			b.Costs[kept] = cost
			kept++
		} else if cost-cost != 0 {
			b.marks--
		}
	}
	b.Costs, b.exact, b.runs = b.Costs[:kept], exact, nil
}

func (b *Builder) check(rows, cols int) error {
	if !b.fits(0) {
		return b.err
	}
	if b.anyHuge && !b.Fractions {
		return errors.New("a cost is an integer past 2^63, which cannot be solved exactly; write it as a float, such as 1e19")
	}
	if b.truths > 0 && b.truths+b.marks < len(b.Costs) {
		return fmt.Errorf("cell %d, in reading order from 1, is true or false, and others are numbers; use one kind throughout", b.firstTruth+1)
	}
	return CheckShape(int64(rows), int64(cols), int64(len(b.Costs)))
}

// values settles the type, in place.
func (b *Builder) values() (values matrix.Values, whole bool) {
	if b.Fractions || b.marks > 0 {
		return matrix.ValuesOf(b.Costs), !b.Fractions
	}
	integers := As[int64](b.Data)[:len(b.Costs)]
	for at, cost := range b.Costs {
		integers[at] = int64(cost)
	}
	for at, n := range b.exact {
		integers[at] = n
	}
	return matrix.ValuesOf(integers), false
}

// onlySparse reports whether neither type can hold the costs: float64 would round some, and
// int64 has no infinity.
func (b *Builder) onlySparse() bool { return !b.Fractions && b.marks > 0 && len(b.exact) > 0 }

// Dense returns the matrix of the costs that Add was given.
func (b *Builder) Dense(rows, cols int, columnMajor bool) (matrix.Matrix, error) {
	m := matrix.Matrix{Rows: rows, Cols: cols, ColumnMajor: columnMajor, Values: matrix.ValuesOf(b.Costs)}
	if err := b.check(rows, cols); err != nil {
		return m, err
	}
	if b.onlySparse() {
		if !b.fits(pairBytes * int64(len(b.Costs))) {
			return m, b.err
		}
		b.growPairs(len(b.Costs))
		m.Each(func(row, col, _ int) bool {
			b.rows, b.cols = append(b.rows, int32(row)), append(b.cols, int32(col))
			return true
		})
		return b.Sparse(rows, cols)
	}
	m.Values, m.Whole = b.values()
	m.Boolean = b.truths > 0
	return m, nil
}
