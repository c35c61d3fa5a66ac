package costs

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// These trade the time that a sample takes against how well it stands for the matrix.
const (
	// minCellsToSample is the size of matrix from which a sample takes little of a solve's time.
	minCellsToSample = 1 << 14
	// A sample has one line in linesPerSampled, but no fewer than minSampledLines and no more than maxSampledLines.
	linesPerSampled = 64
	minSampledLines = 8
	maxSampledLines = 32
	// maxSampledLength is the most cells that are read of one line.
	maxSampledLength = 1 << 14
	// maxDistinctCosts is where the count of distinct costs stops.
	maxDistinctCosts = 64
	// minRowsForCopies is the number of rows from which their copies are estimated.
	minRowsForCopies = 48
	// cellsHashedForEstimate is how many cells of two rows must agree for them to count as copies in that estimate.
	cellsHashedForEstimate = 8
)

// float64Bytes is the size of one cost in a dense copy.
const float64Bytes = 8

// Surveyor finds the Facts of a problem. It keeps its memory from one problem to the next.
type Surveyor[W number.Number] struct {
	scanner Scanner[float64]
	// zeroPrices makes the scanner's values, which are cost − price, the costs themselves.
	zeroPrices []float64
	// distinctCosts holds the different cheap costs of the sample, in order.
	distinctCosts []float64
	// keys holds a number for each sampled row, to be sorted so that equal ones can be counted.
	keys []uint64
}

// Facts fills f with the facts of a problem. If it looks for a band in a sparse matrix, it records what it finds in
// the problem too.
//
// It reads few of the costs, and mostly along the lines of the memory, since a walk across them would read all of a
// mapped file from its disk.
func (s *Surveyor[W]) Facts(p *Problem[W], m *machine.Machine, f *Facts) {
	rows, cols := p.Shape()
	*f = Facts{
		Rows:         rows,
		Cols:         cols,
		Entries:      p.Matrix.Values.Len(),
		Sparse:       p.Matrix.IsSparse(),
		Contiguous:   p.Contiguous(),
		CopyFits:     float64Bytes*rows*cols <= m.SpareBytes,
		OutOfCore:    p.Clouds == nil && !p.Matrix.IsSparse() && !m.StaysInMemory(rows*cols*p.Matrix.Values.Type().Size()),
		Floats:       number.IsFloat[W](),
		Unweighted:   p.Sign == 0,
		Exit:         p.ExitCost(),
		Partial:      p.Partial,
		Approximate:  p.Approximate,
		ExitIsFiller: p.ExitIsFiller,
		HasStart:     p.Start != nil,
		Shards:       p.Shards,
		OneToOne:     p.OneToOne(),
		Range:        p.Range,
		Surveyed:     p.Surveyed,
	}
	for side, limits := range p.Limits {
		f.Places[side] = p.Places(side)
		f.Minima[side] = Total(limits.Min)
		f.OnePairEach[side] = limits.OnePairEach()
		f.TooManyPlaces[side] = !m.MayHold(f.Places[side])
	}

	if p.HasMasses() {
		f.HasMasses = true
		f.IsSettled = p.KnownFeasible
		_, f.HasSingleGrains = p.Masses.SingleGrainSide()
	}

	switch {
	case !p.IsStored():
		s.addComputedFacts(p, m, f)
	case f.Sparse:
		s.addSparseFacts(p, m, f)
	default:
		s.addDenseFacts(p, m, f)
	}
}

// addComputedFacts adds the facts of points, or of a sparse matrix with a missing cost.
func (s *Surveyor[W]) addComputedFacts(p *Problem[W], m *machine.Machine, f *Facts) {
	f.HasMissingCost = p.HasMissingCost
	f.HasThreshold = p.HasThreshold
	f.Layout = p.Layout
	f.SpareBytes = m.SpareBytes
	if p.Clouds == nil {
		return
	}

	f.Dimensions = p.Clouds.Dimensions
	f.AreLengths = p.Clouds.Metric.IsLength()
	f.Entries = f.Rows * f.Cols
	f.Contiguous = true
	if f.Entries >= minCellsToSample {
		f.Monge = mayBeMonge(&p.View)
		f.Copies[RowSide] = s.estimateCopies(p.View)
		f.Copies[ColSide] = s.estimateCopies(p.View.Flip())
	}
}

func (s *Surveyor[W]) addSparseFacts(p *Problem[W], m *machine.Machine, f *Facts) {
	if p.Layout == Unseen && f.OneToOne && !f.Unweighted {
		m.Team.Enter(shard.Ordering)
		p.Layout = lookForBand(p.Matrix, p.Shards)
	}
	f.Layout = p.Layout
}

func (s *Surveyor[W]) addDenseFacts(p *Problem[W], m *machine.Machine, f *Facts) {
	f.Entries = f.Rows * f.Cols
	if f.Unweighted || f.HasMasses {
		return
	}
	lines := p.AlongLines()
	f.Monge = mayBeMonge(&lines)
	if f.Entries < minCellsToSample {
		return
	}

	s.scanner.Use(m.Kernel, float64(p.Sign))
	defer s.scanner.Forget()
	s.sampleLines(&lines, f)

	lineSide := RowSide
	if p.Strided() {
		lineSide = ColSide
	}
	// The estimate for the lines touches many of them, so it is skipped for a matrix that is too large to copy.
	f.Copies[lineSide] = 1
	if f.CopyFits {
		f.Copies[lineSide] = s.estimateCopies(lines)
	}
	f.Copies[1-lineSide] = s.estimateCopies(lines.Flip())
}

// sampleLines fills most of the Sample, from a view whose rows are lines of the memory.
func (s *Surveyor[W]) sampleLines(view *View, f *Facts) {
	lines, length := view.Shape()
	sampled := min(lines, maxSampledLines, max(minSampledLines, lines/linesPerSampled))
	cellsRead := min(length, maxSampledLength)
	// weight turns a count of sampled cells into a mean for one whole line.
	weight := float64(length) / float64(cellsRead*sampled)
	f.Length = length

	s.zeroPrices = slab.Fill(s.zeroPrices, cellsRead, 0)
	s.distinctCosts = s.distinctCosts[:0]
	s.keys = s.keys[:0]
	scanner := &s.scanner
	readSampledLine := func(k int) {
		scanner.Read(view, PickInRun(k, lines/sampled, 0))
		scanner.Line = scanner.Line.Slice(0, cellsRead)
	}

	seen := kernel.EmptyRange()
	for k := range sampled {
		readSampledLine(k)
		lineRange := scanner.Survey()
		seen.Add(lineRange)

		cheapest := scanner.Count(s.zeroPrices, lineRange.Least)
		if cheapest > 1 {
			f.Tied += 1 / float64(sampled)
		} else if f.Contiguous {
			s.noteCheapestColumn(lineRange.Least)
		}
		f.Usable += weight * float64(scanner.Count(s.zeroPrices, number.JustUnder(f.UselessCost())))
		f.BelowOwnGreatest += weight * float64(scanner.Count(s.zeroPrices, number.JustUnder(lineRange.MostFinite)))
		s.noteDistinctCosts(scanner.Lanes[:])
	}
	f.DistinctCosts = len(s.distinctCosts)
	slices.Sort(s.keys)
	distinctColumns := len(slices.Compact(s.keys))
	f.Crowded = float64(len(s.keys)-distinctColumns) / float64(sampled)

	// The greatest cost is known only now, so the lines are read again.
	for k := range sampled {
		readSampledLine(k)
		belowGreatest := scanner.Count(s.zeroPrices, number.JustUnder(seen.MostFinite))
		f.BelowGreatest += weight * float64(belowGreatest)
		if belowGreatest == 0 {
			f.HasAllFillerLine = true
		}
	}
	if !f.Surveyed {
		f.Range = seen
	}
}

// noteCheapestColumn adds to the keys the column that has the least cost of the scanner's line, if any is allowed.
func (s *Surveyor[W]) noteCheapestColumn(least float64) {
	cols := s.scanner.Below(s.zeroPrices, least).Cols
	if len(cols) > 0 {
		s.keys = append(s.keys, uint64(cols[0]))
	}
}

func (s *Surveyor[W]) noteDistinctCosts(costs []float64) {
	for _, cost := range costs {
		at, known := slices.BinarySearch(s.distinctCosts, cost)
		if !known && len(s.distinctCosts) < maxDistinctCosts {
			s.distinctCosts = slices.Insert(s.distinctCosts, at, cost)
		}
	}
}

// PickInRun returns a pseudo-random number from k × step up to, but not including, (k + 1) × step. Successive values
// of k give a stratified sample, and the seeds 0 and 1 give two different ones.
func PickInRun(k, step, seed int) int { return k*step + number.PseudoRandom(2*k+seed, step) }

// estimateCopies estimates how many times each row of a view occurs.
//
// If each has c copies, two random rows are alike with a chance of c / rows. As in the birthday problem, a few times
// √rows of them have enough pairs to measure that. They are drawn at random, because copies often stand side by side.
func (s *Surveyor[W]) estimateCopies(view View) float64 {
	rows, _ := view.Shape()
	if rows < minRowsForCopies {
		return 1
	}

	sampled := 3 * int(math.Sqrt(float64(rows)))
	s.keys = s.keys[:0]
	for k := range sampled {
		s.keys = append(s.keys, hashRow(&view, number.PseudoRandom(k, rows), cellsHashedForEstimate))
	}
	slices.Sort(s.keys)

	alikePairs := 0
	equalBefore := 0 // how many earlier keys equal this one
	for k := 1; k < sampled; k++ {
		if s.keys[k] == s.keys[k-1] {
			equalBefore++
		} else {
			equalBefore = 0
		}
		alikePairs += equalBefore
	}
	allPairs := sampled * (sampled - 1) / 2
	return max(1, float64(alikePairs*rows)/float64(allPairs))
}

// Survey reads all the costs of a dense problem, unless that has been done. It reports whether they are as was
// assumed; see Known.AcceptRange.
func (s *Surveyor[W]) Survey(p *Problem[W], m *machine.Machine) bool {
	if p.Surveyed {
		return true
	}
	s.scanner.Use(m.Kernel, float64(p.Sign))
	defer s.scanner.Forget()

	view := p.AlongLines()
	lines, length := view.Shape()
	seen := kernel.EmptyRange()
	for line := range lines {
		s.scanner.Read(&view, line)
		seen.Add(s.scanner.Survey())
		m.CountRows(1, length)
	}
	return p.AcceptRange(seen)
}
