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

// CheckShape refuses a shape that is negative, has too long a side, or has too few entries for its size.
func CheckShape(rows, cols, entries int64) error {
	if min(rows, cols) < 0 || max(rows, cols) > matrix.MaxSide {
		return fmt.Errorf("the shape is %d x %d, but each side must be from 0 to %d", rows, cols, matrix.MaxSide)
	}
	// Each entry touches a row and a column. plenty is more than any shape needs, and doubling it cannot overflow.
	const plenty = 1 << 40
	touched := 2 * min(entries, plenty)
	if rows+cols-MaxEmpty > touched {
		return fmt.Errorf("the shape is %d x %d with %d entries, and over %d empty rows and columns are refused",
			rows, cols, entries, MaxEmpty)
	}
	return nil
}

// Builder collects costs: all of a dense matrix's in order, or a sparse one's with their pairs. A cost's position is
// its index in Costs.
type Builder struct {
	// Buffer is the memory behind Costs. Its Limit bounds all the memory that the builder counts.
	Buffer
	// Maximize makes a forbidden pair -Inf.
	Maximize bool
	// Missing, if set, is the cost of a Blank, which is otherwise forbidden.
	Missing *float64
	// Costs holds what has been added, rounded to float64.
	Costs []float64
	// Fractions says that some cost was not written as an integer.
	Fractions bool

	// rows and cols hold each cost's pair, if the matrix is sparse.
	rows, cols []int32
	// anyHuge says that some cost was an integer past int64.
	anyHuge bool
	// nonFinite counts the costs that are infinite or NaN, forbidden pairs among them.
	nonFinite int
	// truths counts the costs that were written as true or false, and firstTruth is the position of the first.
	truths, firstTruth int
	// runs say which line of a text each cost came from.
	runs []lineRun
	// exact holds the integers that float64 may round, by position.
	exact map[int]int64
	// held is the memory that the reader has taken beside all this, in bytes.
	held int64
	// err is the first failure to find memory.
	err error
}

// Reset empties the builder, and keeps its memory.
func (b *Builder) Reset() {
	*b = Builder{Buffer: b.Buffer, Costs: b.Costs[:0], rows: b.rows[:0], cols: b.cols[:0]}
}

// Forbids reports whether a cost is a mark that makes its pair a forbidden one.
func (b *Builder) Forbids(c Cost) bool {
	return c.Kind == Absent || c.Kind == Blank && b.Missing == nil
}

// Add appends a cost. If there is no room for it, Err says so.
func (b *Builder) Add(c Cost) {
	at := len(b.Costs)
	if at == cap(b.Costs) {
		b.growCosts(at + 1)
		if b.err != nil {
			return
		}
	}
	if c.Kind == Blank && b.Missing != nil {
		c = Cost{Float: *b.Missing}
		if c.Float == math.Floor(c.Float) && math.Abs(c.Float) < ExactIntegers {
			c.Kind = Int
		}
	}

	switch {
	case c.IsMark():
		c.Float = b.forbiddenCost()
		b.nonFinite++
	case !IsFinite(c.Float):
		b.nonFinite++
	case c.Kind == Bool:
		if b.truths == 0 {
			b.firstTruth = at
		}
		b.truths++
	case c.Kind == Float:
		b.Fractions = true
	case c.Kind == Huge:
		b.anyHuge = true
	case math.Abs(c.Float) >= ExactIntegers:
		if err := b.checkRoom(MapEntryBytes); err != nil {
			return
		}
		if b.exact == nil {
			b.exact = map[int]int64{}
		}
		b.exact[at] = c.Int
	}
	b.Costs = append(b.Costs, c.Float)
}

// forbiddenCost is the infinity that no solve would choose.
func (b *Builder) forbiddenCost() float64 {
	if b.Maximize {
		return math.Inf(-1)
	}
	return math.Inf(1)
}

// AddAll appends finite costs, which must be exact if they are integers. fractions says that some were written as
// floats.
func (b *Builder) AddAll(costs []float64, fractions bool) {
	if fractions {
		b.Fractions = true
	}
	if err := b.checkRoom(0); err != nil {
		return
	}
	b.growCosts(len(b.Costs) + len(costs))
	if b.err == nil {
		b.Costs = append(b.Costs, costs...)
	}
}

// At returns a cost that has been added.
func (b *Builder) At(at int) Cost {
	if n, ok := b.exact[at]; ok {
		return Integer(n)
	}
	x := b.Costs[at]
	if !b.Fractions && math.Abs(x) < ExactIntegers {
		return Integer(int64(x))
	}
	return Cost{Float: x}
}

// Keep drops the costs of a dense matrix for which keep is false. It forgets the lines that costs came from.
func (b *Builder) Keep(keep func(at int) bool) {
	kept := 0
	exact := map[int]int64{}
	for at, cost := range b.Costs {
		if keep(at) {
			if n, ok := b.exact[at]; ok {
				exact[kept] = n
			}
			b.Costs[kept] = cost
			kept++
		} else if !IsFinite(cost) {
			b.nonFinite--
		}
	}
	b.Costs = b.Costs[:kept]
	b.exact = exact
	b.runs = nil
}

// check reports why the costs cannot make a matrix of that shape.
func (b *Builder) check(rows, cols int) error {
	if err := b.checkRoom(0); err != nil {
		return err
	}
	if b.anyHuge && !b.Fractions {
		return errors.New("a cost is an integer past 2^63, which cannot be solved exactly; " +
			"write it as a float, such as 1e19")
	}
	numbers := len(b.Costs) - b.truths - b.nonFinite
	if b.truths > 0 && numbers > 0 {
		return fmt.Errorf("cell %d, in reading order from 1, is true or false, and others are numbers; "+
			"use one kind throughout", b.firstTruth+1)
	}
	return CheckShape(int64(rows), int64(cols), int64(len(b.Costs)))
}

// values settles the type, and converts the costs in place. whole says that they are integers, but stay floats for
// the sake of their infinities.
func (b *Builder) values() (values matrix.Values, whole bool) {
	if b.Fractions || b.nonFinite > 0 {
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

// onlySparse reports whether the forbidden pairs must be left out, as neither type can hold all the costs: float64
// would round some, and int64 has no infinity.
func (b *Builder) onlySparse() bool { return !b.Fractions && b.nonFinite > 0 && len(b.exact) > 0 }

// Dense returns the matrix of the costs that Add was given.
func (b *Builder) Dense(rows, cols int, columnMajor bool) (matrix.Matrix, error) {
	m := matrix.Matrix{Rows: rows, Cols: cols, ColumnMajor: columnMajor, Values: matrix.ValuesOf(b.Costs)}
	if err := b.check(rows, cols); err != nil {
		return m, err
	}
	if b.onlySparse() {
		if err := b.checkRoom(pairBytes * int64(len(b.Costs))); err != nil {
			return m, err
		}
		b.growPairs(len(b.Costs))
		m.Each(func(row, col, _ int) bool {
			b.rows = append(b.rows, int32(row))
			b.cols = append(b.cols, int32(col))
			return true
		})
		return b.Sparse(rows, cols)
	}
	m.Values, m.Whole = b.values()
	m.Boolean = b.truths > 0
	return m, nil
}
