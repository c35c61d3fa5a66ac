package costs

import (
	"fmt"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
)

const (
	// cachedCells is the size up to which a dense matrix stays in the cache, so that a pass to survey it costs little.
	cachedCells = 1 << 17
	// surveyChunk is how many costs are surveyed between two checks of whether to stop.
	surveyChunk = 1 << 19
	// cellsPerCheckedCost is how many cells a kernel reads in the time that FirstError takes over one.
	cellsPerCheckedCost = 8
	// maxIntegerThreshold clamps a threshold so that int64 holds it. That forbids the same pairs, since integer costs
	// are refused past 2^60.
	maxIntegerThreshold = 0x1p61
)

// Input is the caller's matrix and limits, once they have been checked. Read fills it, and Pose makes a Problem of it.
// It keeps its memory from one solve to the next.
type Input struct {
	// Matrix is the caller's, or a sparse copy of it without repeated pairs or false cells.
	Matrix matrix.Matrix
	// Limits are those of the matrix's own rows and columns. Both are empty if the problem is one-to-one.
	Limits [2]Limits
	// Weights are the masses, or nil if there are none.
	Weights *Weights
	// Places is the sum of the maxima of the matrix's rows, and that of its columns.
	Places [2]int
	// Known is what has been learnt about the costs so far.
	Known
	// Notes tell the caller of anything that was taken in a way that it may not expect.
	Notes []string

	terms   Terms
	clouds  metric.Clouds // the points, if the costs are their distances
	machine *machine.Machine

	limitsMemory  [2]Limits
	weightsMemory Weights
	deduplicator  deduplicator
	lanes         [kernel.Lanes]float64 // where the survey's kernel writes minima, which are not used
}

// Read checks a matrix and its terms. It surveys the costs too, unless the matrix is large and dense.
func (in *Input) Read(m *machine.Machine, given matrix.Matrix, terms Terms) error {
	in.machine = m
	in.Matrix = given
	in.terms = terms
	in.Notes = nil
	in.Known = Known{Range: kernel.EmptyRange(), NaNForbids: terms.NaNForbids}

	if err := in.Matrix.Check(); err != nil {
		return err
	}
	if err := in.readLimits(); err != nil {
		return err
	}
	if err := in.readMasses(); err != nil {
		return err
	}
	if err := checkStart(terms.Start, given.Cols); err != nil {
		return err
	}
	if given.Points != nil {
		return in.readPoints()
	}
	if terms.Unweighted && given.Boolean {
		in.Matrix = truePairs(&in.Matrix, m.Team.Check)
	}

	largeAndDense := !in.Matrix.IsSparse() && given.Values.Len() > cachedCells
	if largeAndDense && !terms.Unweighted {
		return nil // The first method to read the matrix will survey it.
	}
	if err := in.Survey(); err != nil {
		return err
	}
	if in.Matrix.IsSparse() && in.repeatsMatter() {
		return in.dropRepeatedPairs()
	}
	return nil
}

// Forget lets go of the caller's matrix, which may be unmapped next.
func (in *Input) Forget() {
	in.Matrix = matrix.Matrix{}
	in.terms = Terms{}
}

// readLimits checks the caller's limits, and sets Limits and Places.
func (in *Input) readLimits() error {
	size := [2]int{RowSide: in.Matrix.Rows, ColSide: in.Matrix.Cols}
	in.Limits = [2]Limits{}
	in.Places = size

	given := &in.terms.Limits
	if given[RowSide].isEmpty() && given[ColSide].isEmpty() {
		return nil
	}

	oneToOne := true
	for side := range given {
		limits := &in.limitsMemory[side]
		otherSize := size[1-side]
		allDefault, err := limits.read(given[side], side, size[side], otherSize)
		if err != nil {
			return err
		}
		oneToOne = oneToOne && allDefault
		in.Places[side] = Total(limits.Max)
		in.noteLoweredMaximum(side, otherSize)
	}
	if !oneToOne {
		in.Limits = in.limitsMemory
	}
	return nil
}

// readMasses checks the caller's masses, and sets Weights and Places.
func (in *Input) readMasses() error {
	in.Weights = nil
	if in.terms.Masses.isEmpty() {
		return nil
	}
	w := &in.weightsMemory
	if err := w.read(&in.terms.Masses, [2]int{in.Matrix.Rows, in.Matrix.Cols}); err != nil {
		return err
	}
	in.Weights = w
	in.Notes = append(in.Notes, w.notes(in.terms.MovesWholeSide)...)
	for side, masses := range w.Of {
		in.Places[side] = int(TotalMass(masses))
	}
	return nil
}

// noteLoweredMaximum adds a note if one of a side's maxima is above the size of the other side.
func (in *Input) noteLoweredMaximum(side, otherSize int) {
	maxima := in.terms.Limits[side].Max
	if len(maxima) == 0 || otherSize == 0 {
		return
	}
	greatest := slices.Max(maxima)
	if greatest > otherSize {
		note := fmt.Sprintf("`%s_max` of %d counts as %d, the number of %ss, as a pair is used at most once",
			SideNames[side], greatest, otherSize, sideNouns[1-side])
		in.Notes = append(in.Notes, note)
	}
}

// readPoints checks the points. Their bounding box gives a range for the costs, so they need no survey.
func (in *Input) readPoints() error {
	if err := in.clouds.Read(in.Matrix.Points); err != nil {
		return AsCellError(err)
	}
	in.Range = rangeOfClouds(&in.clouds, in.terms.Sign())
	in.Surveyed = true
	return nil
}

// repeatsMatter reports whether a pair that is stored twice could change the answer. Without weights it can only if
// one copy may be allowed and the other forbidden.
func (in *Input) repeatsMatter() bool {
	return !in.terms.Unweighted || in.MayForbid() || in.terms.Threshold != nil
}

// dropRepeatedPairs leaves each pair of a sparse matrix stored once, and adds a note if it dropped a cost.
func (in *Input) dropRepeatedPairs() error {
	costsMatter := !in.terms.Unweighted
	stored := len(in.Matrix.Indices)
	if err := in.deduplicator.deduplicate(&in.Matrix, costsMatter); err != nil {
		return err
	}

	dropped := stored - len(in.Matrix.Indices)
	if dropped > 0 && costsMatter {
		note := fmt.Sprintf("a pair that is stored twice with the same cost counts once, "+
			"and its costs are not added; repeats left out: %d", dropped)
		in.Notes = append(in.Notes, note)
	}
	return nil
}

// Survey reads all the costs to find their Range. It returns a CellError for the first that the terms do not accept.
func (in *Input) Survey() error {
	values := in.Matrix.Values
	in.Range = kernel.EmptyRange()
	in.Surveyed = true

	storesIntegers := values.Type() >= matrix.Int32
	if in.terms.Unweighted && in.terms.Threshold == nil && storesIntegers {
		return nil // An integer cannot be infinite or NaN, so every stored pair is allowed.
	}

	for from := 0; from < values.Len(); from += surveyChunk {
		chunk := values.Slice(from, min(from+surveyChunk, values.Len()))
		in.machine.Spend(chunk.Len())
		in.Range.Add(in.machine.Kernel.Survey(chunk, in.terms.Sign(), &in.lanes))
	}
	if in.terms.MissingCost != nil && in.Matrix.IsSparse() {
		missing := in.terms.Sign() * *in.terms.MissingCost
		in.Range.Add(kernel.Range{Least: missing, MostFinite: missing})
	}

	hasBadNaN := in.Range.HasNaN && !in.NaNForbids
	if hasBadNaN || math.IsInf(in.Range.Least, -1) {
		return in.FirstError(func(row, col, at int) error {
			return in.terms.CheckCost(row, col, values.Float(at))
		})
	}
	return nil
}

// FirstError calls check with each stored cell and its position among the values, and returns the first error.
func (in *Input) FirstError(check func(row, col, at int) error) (err error) {
	in.Matrix.Each(func(row, col, at int) bool {
		in.machine.Spend(cellsPerCheckedCost)
		err = check(row, col, at)
		return err == nil
	})
	return err
}

// usesMissingCost reports whether a sparse matrix lacks some pairs, and these are allowed at the missing cost.
func (in *Input) usesMissingCost() bool {
	terms := &in.terms
	m := &in.Matrix
	if terms.MissingCost == nil || !m.IsSparse() || len(m.Indices) >= m.Rows*m.Cols {
		return false
	}
	return terms.Threshold == nil || terms.Sign()*(*terms.MissingCost-*terms.Threshold) <= 0
}

// IsInteger reports whether all the costs are integers, the missing cost included.
func (in *Input) IsInteger() bool {
	if !in.Matrix.IsInteger() {
		return false
	}
	return !in.usesMissingCost() || *in.terms.MissingCost == math.Floor(*in.terms.MissingCost)
}

// Pairs returns the number of pairs in a matching of full size, which is one that fills the side with fewer places.
func (in *Input) Pairs() int {
	if in.Matrix.Rows == 0 || in.Matrix.Cols == 0 {
		return 0
	}
	return min(in.Places[RowSide], in.Places[ColSide])
}

// OnlyMinimaBind reports, for each side, whether a matching of full size asks no more of it than its minima. That is
// so if the side has more places than the other, or if its minima are its maxima.
func (in *Input) OnlyMinimaBind() (sides [2]bool) {
	for side, limits := range in.Limits {
		if limits.Max != nil {
			sides[side] = in.Places[side] > in.Places[1-side] || slices.Equal(limits.Min, limits.Max)
		}
	}
	return sides
}

// Pose states the input as a Problem with the given Sign and Exit. The problem's rows are the side with fewer places.
// If the sides have as many, the rows are the side that is contiguous in memory.
func Pose[W number.Number](in *Input, sign, exit W) Problem[W] {
	p := Problem[W]{
		View:     View{Matrix: &in.Matrix},
		Sign:     sign,
		CostSign: sign,
		Exit:     exit,
		Limits:   in.Limits,
		Known:    in.Known,
	}
	if in.Weights != nil {
		p.Masses = in.Weights.Masses
	}
	if len(in.terms.Start) > 0 && sign != 0 {
		p.Start = newStart(in.terms.Start, float64(sign), p.ExitCost())
	}
	if sign == 0 {
		p.CostSign = W(in.terms.Sign())
	}

	// The input's range already has the right sign, but not the scale.
	scale := math.Abs(float64(p.CostSign))
	p.Range.Least *= scale
	p.Range.MostFinite *= scale

	if in.Matrix.Points != nil {
		p.Clouds = &in.clouds
	} else if in.terms.MissingCost != nil && in.usesMissingCost() { // The first test saves tiny solves a call.
		p.HasMissingCost = true
		p.MissingCost = p.CostSign * W(*in.terms.MissingCost)
	}
	if in.terms.Threshold != nil {
		p.setThreshold(in.terms.Sign() * *in.terms.Threshold)
	}

	rowPlaces := in.Places[RowSide]
	colPlaces := in.Places[ColSide]
	if rowPlaces > colPlaces || (rowPlaces == colPlaces && in.Matrix.ColumnMajor) {
		return p.Flip()
	}
	return p
}

// setThreshold takes a threshold on the costs to minimize, as they are before scaling. A threshold that is known to
// forbid no pair is ignored.
func (p *Problem[W]) setThreshold(threshold float64) {
	if !number.IsFloat[W]() {
		threshold = math.Floor(min(max(threshold, -maxIntegerThreshold), maxIntegerThreshold))
	}
	p.Threshold = number.Abs(p.CostSign) * W(threshold)
	p.HasThreshold = !p.Surveyed || float64(p.Threshold) <= p.Range.MostFinite
}
