package costs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

// surveyedCells is the size up to which a dense matrix stays in the cache, so that a pass to
// survey it costs little.
const surveyedCells = 1 << 17

// Terms are the caller's rules.
type Terms struct {
	Maximize, NaNForbids bool
	Limits               [2]Given
	// Threshold and MissingCost are nil, or as assign.Options has them.
	Threshold, MissingCost *float64
	// Unweighted says that only which pairs are allowed matters.
	Unweighted bool
}

// Sign turns costs into ones to minimize.
func (t *Terms) Sign() float64 {
	if t.Maximize {
		return -1
	}
	return 1
}

// CellError is a cost that cannot be solved with. Problem completes a sentence about the cell.
type CellError struct {
	Row, Col int
	Problem  string
}

func (e *CellError) Error() string { return e.Problem }

// CheckCost explains a cost that the terms do not accept, or returns nil.
func (t *Terms) CheckCost(row, col int, cost float64) error {
	switch {
	case math.IsNaN(cost) && !t.NaNForbids:
		return &CellError{row, col, "is NaN; set `nan` to forbid if that means a forbidden pair"}
	case math.IsInf(t.Sign()*cost, -1):
		goal := map[bool]string{false: "minimizing", true: "maximizing"}[t.Maximize]
		return &CellError{row, col, fmt.Sprintf("is %+v; when %s, a forbidden pair is %+v", cost, goal, -cost)}
	}
	return nil
}

// Input is the caller's matrix and limits, checked.
type Input struct {
	// Matrix is the caller's, or a sparse copy without repeated pairs.
	Matrix matrix.Matrix
	// Limits and Places go by the matrix's own sides.
	Limits [2]Limits
	Places [2]int
	Known
	// Notes say what was taken in a way that the caller may not expect.
	Notes []string

	terms   Terms
	clouds  metric.Clouds
	machine *machine.Machine
	limits  [2]Limits
	cleaner cleaner
	lanes   [kernel.Lanes]float64
}

// Read takes a matrix. It surveys all but a large dense one.
func (in *Input) Read(m *machine.Machine, given matrix.Matrix, terms Terms) error {
	in.machine, in.Matrix, in.terms, in.Notes = m, given, terms, nil
	in.Known = Known{Range: kernel.EmptyRange(), NaNForbids: terms.NaNForbids}
	if err := in.Matrix.Check(); err != nil {
		return err
	}
	if err := in.readLimits(); err != nil {
		return err
	}
	if given.Points != nil {
		return in.readPoints()
	}
	if terms.Unweighted && given.Boolean {
		in.Matrix = truePairs(&in.Matrix, m.Team.Check)
	}
	if !in.Matrix.IsSparse() && given.Values.Len() > surveyedCells && !terms.Unweighted {
		return nil
	}
	if err := in.Survey(); err != nil {
		return err
	}
	// A matching minds a repeated pair only if it may be both allowed and forbidden.
	if in.Matrix.IsSparse() && (!terms.Unweighted || in.MayForbid() || terms.Threshold != nil) {
		return in.dropRepeats()
	}
	return nil
}

func (in *Input) readPoints() error {
	err := in.clouds.Read(in.Matrix.Points)
	if err == nil {
		in.Range, in.Surveyed = rangeOf(&in.clouds, in.terms.Sign()), true
	}
	return AsCellError(err)
}

// AsCellError makes a bad point's error a CellError, with -1 for its other side. It leaves others as they are.
func AsCellError(err error) error {
	if bad, ok := errors.AsType[*metric.BadPoint](err); ok {
		cell := [2]int{-1, -1}
		cell[bad.Side] = bad.Number
		return &CellError{cell[RowSide], cell[ColSide], bad.Problem}
	}
	return err
}

// filled reports whether a sparse matrix lacks pairs that are allowed at the missing cost.
func (in *Input) filled() bool {
	missing, threshold, m := in.terms.MissingCost, in.terms.Threshold, &in.Matrix
	return missing != nil && m.IsSparse() && len(m.Indices) < m.Rows*m.Cols && (threshold == nil || in.terms.Sign()*(*missing-*threshold) <= 0)
}

// IsInteger reports whether the costs are integers.
func (in *Input) IsInteger() bool {
	return in.Matrix.IsInteger() && (!in.filled() || *in.terms.MissingCost == math.Floor(*in.terms.MissingCost))
}

// Forget lets go of the caller's matrix, which may be unmapped next.
func (in *Input) Forget() { in.Matrix, in.terms = matrix.Matrix{}, Terms{} }

func (in *Input) readLimits() error {
	size, given := [2]int{in.Matrix.Rows, in.Matrix.Cols}, &in.terms.Limits
	in.Limits, in.Places = [2]Limits{}, size
	if len(given[0].Min)+len(given[0].Max)+len(given[1].Min)+len(given[1].Max) == 0 {
		return nil
	}
	limited := false
	for side, name := range SideNames {
		others := size[1-side]
		differ, err := in.limits[side].read(given[side], side, size[side], others)
		if err != nil {
			return err
		}
		limited, in.Places[side] = limited || differ, Total(in.limits[side].Max)
		if most := given[side].Max; len(most) > 0 && others > 0 && slices.Max(most) > others {
			in.Notes = append(in.Notes, fmt.Sprintf("`%s_max` of %d counts as %d, the number of %s, as a pair is used at most once",
				name, slices.Max(most), others, [2]string{"columns", "rows"}[side]))
		}
	}
	if limited {
		in.Limits = in.limits
	}
	return nil
}

// OnlyMinimaBind says of each side that it need have no more than its minima, even in a matching of full size.
func (in *Input) OnlyMinimaBind() (sides [2]bool) {
	for side, limits := range in.Limits {
		sides[side] = limits.Max != nil && (in.Places[side] > in.Places[1-side] || slices.Equal(limits.Min, limits.Max))
	}
	return sides
}

func (in *Input) dropRepeats() error {
	stored := len(in.Matrix.Indices)
	if err := in.cleaner.deduplicate(&in.Matrix, !in.terms.Unweighted); err != nil {
		return err
	}
	if repeats := stored - len(in.Matrix.Indices); repeats > 0 && !in.terms.Unweighted {
		in.Notes = append(in.Notes, fmt.Sprintf(
			"a pair that is stored twice with the same cost counts once, and its costs are not added; repeats left out: %d", repeats))
	}
	return nil
}

// Survey finds the range of the costs, and names the first that is wrong.
func (in *Input) Survey() error {
	const chunk = 1 << 19
	values := in.Matrix.Values
	in.Range, in.Surveyed = kernel.EmptyRange(), true
	if in.terms.Unweighted && in.terms.Threshold == nil && values.Type() >= matrix.Int32 {
		return nil // every stored integer is an allowed pair
	}
	for from := 0; from < values.Len(); from += chunk {
		part := values.Slice(from, min(from+chunk, values.Len()))
		in.machine.Spend(part.Len())
		in.Range.Add(in.machine.Kernel.Survey(part, in.terms.Sign(), &in.lanes))
	}
	if missing := in.terms.MissingCost; missing != nil && in.Matrix.IsSparse() {
		in.Range.Add(kernel.Range{Least: in.terms.Sign() * *missing, MostFinite: in.terms.Sign() * *missing})
	}
	if in.Range.HasNaN && !in.NaNForbids || math.IsInf(in.Range.Least, -1) {
		return in.FirstError(func(row, col, at int) error { return in.terms.CheckCost(row, col, values.Float(at)) })
	}
	return nil
}

// FirstError returns the first error that check finds in a stored cell.
func (in *Input) FirstError(check func(row, col, at int) error) (err error) {
	in.Matrix.Each(func(row, col, at int) bool {
		in.machine.Spend(8)
		err = check(row, col, at)
		return err == nil
	})
	return err
}

// Pairs is the number of pairs in a matching of full size.
func (in *Input) Pairs() int {
	if in.Matrix.Rows == 0 || in.Matrix.Cols == 0 {
		return 0
	}
	return min(in.Places[RowSide], in.Places[ColSide])
}

// Pose states the input as a problem of sign × its costs. The rows are the side with fewer
// places or, if neither has, the lines of the memory.
func Pose[W number.Number](in *Input, sign, exit W) Problem[W] {
	p := Problem[W]{View: View{Matrix: &in.Matrix}, Sign: sign, Exit: exit, Limits: in.Limits, Known: in.Known}
	if p.CostSign = sign; sign == 0 {
		p.CostSign = W(in.terms.Sign())
	}
	scale := math.Abs(float64(p.CostSign))
	p.Range.Least, p.Range.MostFinite = scale*p.Range.Least, scale*p.Range.MostFinite
	if in.Matrix.Points != nil {
		p.Clouds = &in.clouds
	} else if in.terms.MissingCost != nil && in.filled() {
		p.HasMissingCost, p.MissingCost = true, p.CostSign*W(*in.terms.MissingCost)
	}
	if threshold := in.terms.Threshold; threshold != nil {
		p.cutAt(in.terms.Sign() * *threshold)
	}
	if rows, cols := in.Places[RowSide], in.Places[ColSide]; rows > cols || rows == cols && in.Matrix.ColumnMajor {
		return p.Flip()
	}
	return p
}

// cutAt sets the ceiling, from one on the costs to minimize as they are before scaling.
func (p *Problem[W]) cutAt(ceiling float64) {
	if !number.IsFloat[W]() {
		ceiling = math.Floor(min(max(ceiling, -0x1p61), 0x1p61))
	}
	p.Threshold = number.Abs(p.CostSign) * W(ceiling)
	p.HasThreshold = !p.Surveyed || float64(p.Threshold) <= p.Range.MostFinite
}
