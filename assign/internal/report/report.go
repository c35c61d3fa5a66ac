// Package report is the last step of a solve. It puts an answer in the caller's terms: the matrix's
// own rows and columns, sorted pairs, and costs and duals with their sign and scale.
package report

import (
	"cmp"
	"errors"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Terms are what an answer was asked for.
type Terms[W number.Number] struct {
	// Size and Places go by the matrix's sides. Flipped says that the answer's rows are its columns.
	Size, Places [2]int
	Flipped      bool
	// OnlyMinimaBind says of each side that a conflict there can only be one of its minima.
	OnlyMinimaBind [2]bool
	// Sign and Exit are the problem's. A sign of 0 counts the pairs.
	Sign, Exit    W
	UnmatchedCost *float64
	// Approximate asks for a bound on the optimum.
	Whole, OneToOne, Partial, Duals, Approximate bool
	HasPairCount, Bottleneck                     bool
}

// Report has the members of assign.Result, which documents them. It reuses its memory.
type Report struct {
	Total, Objective, Bound float64
	Pairs                   [][2]int
	Costs                   []float64
	Unmatched               [2][]int
	// Duals are nil unless they were asked for.
	Duals    [2][]float64
	Cover    *Cover
	Conflict *Conflict
	Exact    *Exact
	Worst    *float64
	NoBetter *Conflict
	// Alternatives are the alternatives.
	Alternatives []Report

	next    []int32
	colUsed []bool
	duals   [2][]float64
}

// Cover is assign.Cover.
type Cover struct{ Rows, Cols []int }

// Conflict is assign.Conflict.
type Conflict struct {
	Rows, Cols         []int
	ShortBy            int
	ColsInNeed, Minima bool
	PairCount          string
}

// Exact is assign.Exact.
type Exact struct {
	Total, Objective          int64
	Fraction                  float64
	Bound                     int64
	Costs, RowDuals, ColDuals []int64
	Worst                     int64
}

type builder[W number.Number] struct {
	*Report
	terms  *Terms[W]
	answer *answer.Answer[W]
	part   answer.Part
}

var errTotal = errors.New("the optimal total is too large for int64; use floats")

// Build fills in a report. It may change the answer.
func Build[W number.Number](r *Report, a *answer.Answer[W], feasible bool, t *Terms[W]) error {
	b := builder[W]{r, t, a, answer.Part{Flipped: t.Flipped}}
	r.Bound, r.Duals, r.Cover, r.Conflict, r.Exact = 0, [2][]float64{}, nil, nil, nil
	if r.Worst, r.NoBetter, r.Alternatives = nil, nil, nil; !feasible {
		a.Pairs = a.Pairs[:0]
		r.Conflict = b.conflict(&a.Conflict)
		return b.pairs()
	}
	if !number.IsFloat[W]() {
		r.Exact = new(Exact)
	}
	if err := cmp.Or(b.pairs(), b.objective()); err != nil {
		return err
	}
	if t.Bottleneck && len(a.Pairs) > 0 {
		b.bottleneck()
	}
	if err := b.others(); err != nil {
		return err
	}
	if t.Approximate {
		b.bound()
	}
	if t.Duals && (t.Partial || t.Sign == 0) {
		// The rows that are not stuck, with the columns that are.
		r.Cover = &Cover{b.those(&a.Conflict, costs.RowSide, t.Flipped), b.those(&a.Conflict, costs.ColSide, !t.Flipped)}
	}
	if t.Duals && t.Sign != 0 {
		return b.proof()
	}
	return nil
}

// Up to fewPairs, sorting by insertion beats counting the rows of a tall matrix.
const fewPairs = 32

// sortPairs returns the pairs by the matrix's rows and then its columns.
func (b *builder[W]) sortPairs() []answer.Pair[W] {
	pairs, sorted := b.answer.Pairs, true
	for k := range pairs {
		if p := &pairs[k]; b.terms.Flipped {
			p.Row, p.Col = p.Col, p.Row
		}
		sorted = sorted && (k == 0 || pairs[k-1].Row < pairs[k].Row)
	}
	if sorted {
		return pairs
	}
	if len(pairs) <= fewPairs && b.terms.OneToOne {
		for k, pair := range pairs {
			for ; k > 0 && pairs[k-1].Row > pair.Row; k-- {
				pairs[k] = pairs[k-1]
			}
			pairs[k] = pair
		}
		return pairs
	}
	b.answer.SortBuffer = slab.Resize(b.answer.SortBuffer, len(pairs))
	if b.terms.OneToOne {
		b.countingSort(b.answer.SortBuffer, pairs, costs.RowSide)
		return b.answer.SortBuffer
	}
	b.countingSort(b.answer.SortBuffer, pairs, costs.ColSide)
	b.countingSort(pairs, b.answer.SortBuffer, costs.RowSide)
	return pairs
}

// countingSort copies the pairs in the order of one side's numbers, and keeps the order of those that tie.
func (b *builder[W]) countingSort(into, pairs []answer.Pair[W], side int) {
	numberOf := func(pair *answer.Pair[W]) int32 {
		if side == costs.RowSide {
			return pair.Row
		}
		return pair.Col
	}
	b.next = slab.Fill(b.next, b.terms.Size[side], 0)
	next := b.next
	for k := range pairs {
		next[numberOf(&pairs[k])]++
	}
	var start int32
	for k, count := range next {
		next[k] = start
		start += count
	}
	for k := range pairs {
		at := &next[numberOf(&pairs[k])]
		into[*at] = pairs[k]
		*at++
	}
}

// appendRun appends the numbers from up to to. It copies small ones, which is much faster than counting.
func appendRun(list []int, from, to int) []int {
	if to <= len(firstNumbers) {
		return append(list, firstNumbers[from:to]...)
	}
	for ; from < to; from++ {
		list = append(list, from)
	}
	return list
}

var firstNumbers = func() (numbers [1024]int) {
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}()

func (b *builder[W]) pairs() error {
	found, sign, size := b.sortPairs(), b.terms.Sign, b.terms.Size
	used, pairs, paid := slab.Fill(b.colUsed, size[costs.ColSide], false), slab.Resize(b.Pairs, len(found)), slab.Resize(b.Costs, len(found))
	rows, cols, next := b.Unmatched[costs.RowSide][:0], b.Unmatched[costs.ColSide][:0], 0
	for k := range found {
		p := &found[k]
		if next < int(p.Row) {
			rows = appendRun(rows, next, int(p.Row))
		}
		pairs[k][0], pairs[k][1], used[p.Col], next = int(p.Row), int(p.Col), true, int(p.Row)+1
	}
	rows = appendRun(rows, next, size[costs.RowSide])
	for col := 0; col < len(used) && (len(found) < len(used) || !b.terms.OneToOne); col++ {
		if !used[col] {
			cols = append(cols, col)
		}
	}
	b.colUsed, b.Pairs, b.Costs = used, pairs, paid
	var total number.Sum
	if sign == 0 {
		slab.Fill(paid, len(paid), 1)
		total.Add(float64(len(paid)))
	}
	for k, unsign := 0, 1/float64(sign); k < len(found) && sign != 0; k++ {
		paid[k] = float64(found[k].Cost) * unsign
		if total.Add(paid[k]); b.Exact != nil {
			b.Exact.Costs = append(b.Exact.Costs, int64(found[k].Cost/sign))
			b.Exact.Total += int64(found[k].Cost / sign)
		}
	}
	if b.Unmatched, b.Total = [2][]int{rows, cols}, total.Total(); b.Exact != nil {
		if math.Abs(b.Total) > 0x1p62 {
			return errTotal
		}
		b.Total, b.Exact.Objective = float64(b.Exact.Total), b.Exact.Total
	}
	b.Objective = b.Total
	return nil
}

func (b *builder[W]) objective() error {
	if u := b.terms.UnmatchedCost; u != nil {
		unused := b.terms.Places[costs.RowSide] + b.terms.Places[costs.ColSide] - 2*len(b.Pairs)
		b.Objective += *u * float64(unused)
		if exact := b.Exact; exact != nil {
			whole, part := math.Modf(*u)
			if math.Abs(b.Objective) > 0x1p62 {
				return errTotal
			}
			carry, fraction := math.Modf(part * float64(unused))
			exact.Objective, exact.Fraction = exact.Objective+int64(whole)*int64(unused)+int64(carry), fraction
		}
	}
	if !(math.Abs(b.Objective) <= math.MaxFloat64) {
		return errors.New("the optimal total is too large for float64")
	}
	return nil
}
