package costs

import (
	"fmt"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Facts are what a plan is chosen by. Those from a sample may be wrong, which costs only time.
type Facts struct {
	Rows, Cols int
	// Entries is the number of stored costs.
	Entries int
	// Contiguous says that each row of a dense view is one stretch of memory, and CopyFits that there
	// is room to copy it.
	Sparse, Contiguous, CopyFits bool
	Layout                       Layout
	// Dimensions is that of the points, or 0 for a matrix. Filled and Cut are the problem's.
	Dimensions                   int
	HasMissingCost, HasThreshold bool
	SpareBytes                   int
	// Floats says that the solve is in float64, and Unweighted that its sign is 0.
	Floats, Unweighted bool
	// Exit is +Inf if rows may not exit.
	Exit                               float64
	Partial, Approximate, ExitIsFiller bool
	Shards                             int

	OneToOne bool
	// Places sums each side's maxima, and Minima its minima. Single says that no maximum is over 1.
	Places, Minima [2]int
	OnePairEach    [2]bool
	// TooManyPlaces says of each side that there is not the memory for a pair in each of its places.
	TooManyPlaces [2]bool

	// Range is that of all the costs if Surveyed, and otherwise of the sample.
	Range    kernel.Range
	Surveyed bool
	Sample
}

// UselessCost is the cost from which a pair is of no use. With limits, a minimum may need any.
func (f *Facts) UselessCost() float64 {
	if f.OneToOne {
		return f.Exit
	}
	return math.Inf(1)
}

// Describe lists, in words, the facts that stand out.
func (f *Facts) Describe() (words []string) {
	say := func(holds bool, format string, args ...any) {
		if holds {
			words = append(words, fmt.Sprintf(format, args...))
		}
	}
	say(true, "%d places to fill, of %d", f.Places[RowSide], f.Places[ColSide])
	say(f.Dimensions > 0, "points in %d dimensions", f.Dimensions)
	say(f.HasMissingCost, "the missing pairs have a cost")
	say(!f.Floats, "integers too large for the kernels")
	say(!f.Sparse && !f.Contiguous, "the side to fill runs across the memory")
	say(!f.Sparse && !f.CopyFits, "too large to copy")
	say(f.Layout != Unseen, "%s", [...]string{"", "pairs taken to be local", "a hidden band", "no band"}[f.Layout])
	say(f.Monge, "Monge in some order")
	if f.Length > 0 {
		say(true, "in a sample, %.3g%% of the pairs usable and %.3g%% under the greatest cost", 100*f.Usable/float64(f.Length), 100*f.BelowGreatest/float64(f.Length))
		say(true, "%.0f%% of the lines tied, and %.0f%% crowded", 100*f.Tied, 100*f.Crowded)
		say(max(f.Copies[RowSide], f.Copies[ColSide]) >= 4, "about %.0f copies of each on one side", max(f.Copies[RowSide], f.Copies[ColSide]))
	}
	return words
}

// Sample is what a few lines of a dense matrix show. It is empty for one too small to repay a look.
type Sample struct {
	// Length is that of a line. On average Usable of its pairs are allowed and cost less than
	// Limit, and Cheap of them cost less than the greatest cost.
	Length                int
	Usable, BelowGreatest float64
	// Tied is the share of lines with several cheapest cells, and Crowded that of rows whose
	// cheapest column is another's too.
	Tied, Crowded float64
	// HasAllFillerLine says that some line has nothing but the greatest cost.
	HasAllFillerLine bool
	// Monge says that the costs look as if some order makes them Monge.
	Monge bool
	// DistinctCosts is the number of different costs among the lines' few dozen cheapest.
	DistinctCosts int
	// Copies is about how often each row and each column occurs.
	Copies [2]float64
}

const (
	// A sample has 1/sampleShare of the lines, within these bounds.
	sampleShare, fewestSampled, mostSampled = 64, 8, 32
	// sampledCells and mongeRows are the sizes from which those looks take little of a solve's time.
	sampledCells, mongeRows = 1 << 14, 24
	// Levels are counted up to mostLevels.
	mostLevels = 64
	// stretch is the most of a line that is read, and lookedCells how many cells tell its copies.
	stretch, lookedCells = 1 << 14, 8
)

// Surveyor finds facts.
type Surveyor[W number.Number] struct {
	scanner       Scanner[float64]
	zeros, values []float64
	hashes        []uint64
}

// Facts reads little of the costs, and only along the lines of the memory, since a walk down
// a column would read all of a file from its disk. It records a sparse problem's layout in it.
func (s *Surveyor[W]) Facts(p *Problem[W], m *machine.Machine, f *Facts) {
	*f = Facts{
		Sparse: p.Matrix.IsSparse(), Contiguous: p.Contiguous(), Floats: number.IsFloat[W](), Unweighted: p.Sign == 0,
		Exit: p.ExitCost(), Partial: p.Partial, Approximate: p.Approximate, ExitIsFiller: p.ExitIsFiller, Shards: p.Shards, OneToOne: p.OneToOne(),
		Range: p.Range, Surveyed: p.Surveyed, Entries: p.Matrix.Values.Len(),
	}
	f.Rows, f.Cols = p.Shape()
	for side, limits := range p.Limits {
		f.Places[side], f.Minima[side] = p.Places(side), Total(limits.Min)
		f.OnePairEach[side] = len(limits.Max) == 0 || slices.Max(limits.Max) <= 1
		f.TooManyPlaces[side] = !m.MayHold(f.Places[side])
	}
	cells := f.Rows * f.Cols
	if !p.IsStored() {
		f.HasMissingCost, f.HasThreshold, f.Layout, f.SpareBytes, f.CopyFits = p.HasMissingCost, p.HasThreshold, p.Layout, m.SpareBytes, 8*cells <= m.SpareBytes
		s.lookAtPoints(&p.View, f)
		return
	}
	if f.Sparse {
		if f.CopyFits = 8*cells <= m.SpareBytes; p.Layout == Unseen && f.OneToOne && !f.Unweighted {
			m.Team.Enter(shard.Ordering)
			p.Layout = lookForBand(p.Matrix, p.Shards)
		}
		f.Layout = p.Layout
		return
	}
	if f.Entries, f.CopyFits = cells, 8*cells <= m.SpareBytes; f.Unweighted {
		return
	}
	lines := p.AlongLines()
	if f.Monge = min(f.Rows, f.Cols) >= mongeRows && mayBeMonge(&lines); cells >= sampledCells {
		s.scanner.Use(m.Kernel, float64(p.Sign))
		defer s.scanner.Forget()
		s.sampleLines(&lines, f)
		along := number.Bit(p.Strided())
		f.Copies[along], f.Copies[1-along] = s.copies(lines, f.CopyFits), s.copies(lines.Flip(), true)
	}
}

func (s *Surveyor[W]) lookAtPoints(view *View, f *Facts) {
	if view.Clouds == nil {
		return
	}
	f.Dimensions, f.Entries, f.Contiguous = view.Clouds.Dimensions, f.Rows*f.Cols, true
	if f.Entries >= sampledCells {
		f.Monge = min(f.Rows, f.Cols) >= mongeRows && mayBeMonge(view)
		f.Copies = [2]float64{s.copies(*view, true), s.copies(view.Flip(), true)}
	}
}

func (s *Surveyor[W]) sampleLines(view *View, f *Facts) {
	lines, length := view.Shape()
	count, read := min(lines, mostSampled, max(fewestSampled, lines/sampleShare)), min(length, stretch)
	s.zeros, s.hashes, f.Length = slab.Fill(s.zeros, read, 0), s.hashes[:0], length
	s.values = s.values[:0]
	scanner, seen, share := &s.scanner, kernel.EmptyRange(), float64(length)/float64(read*count)
	take := func(k int) {
		scanner.Read(view, PickInRun(k, lines/count, 0))
		scanner.Line = scanner.Line.Slice(0, read)
	}
	for k := range count {
		take(k)
		line := scanner.Survey()
		if seen.Add(line); scanner.Count(s.zeros, line.Least) > 1 {
			f.Tied += 1 / float64(count)
		} else if best := scanner.Below(s.zeros, line.Least).Cols; len(best) > 0 && f.Contiguous {
			s.hashes = append(s.hashes, uint64(best[0]))
		}
		f.Usable += share * float64(scanner.Count(s.zeros, number.JustUnder(f.UselessCost())))
		for _, cost := range scanner.Lanes {
			if at, known := slices.BinarySearch(s.values, cost); !known && len(s.values) < mostLevels {
				s.values = slices.Insert(s.values, at, cost)
			}
		}
	}
	for k := range count {
		take(k)
		cheap := scanner.Count(s.zeros, number.JustUnder(seen.MostFinite))
		f.BelowGreatest, f.HasAllFillerLine = f.BelowGreatest+share*float64(cheap), f.HasAllFillerLine || cheap == 0
	}
	slices.Sort(s.hashes)
	f.DistinctCosts = len(s.values)
	if f.Crowded = float64(len(s.hashes)-len(slices.Compact(s.hashes))) / float64(count); !f.Surveyed {
		f.Range = seen
	}
}

// PickInRun chooses a number in the k-th run of step numbers.
func PickInRun(k, step, seed int) int { return k*step + number.PseudoRandom(2*k+seed, step) }

// copies estimates how often a view's rows repeat, from how many pairs in a sample look alike.
// The sample is drawn at random, as copies often stand side by side.
func (s *Surveyor[W]) copies(view View, cheap bool) float64 {
	rows, _ := view.Shape()
	if !cheap || rows < 2*mongeRows {
		return 1
	}
	count := 3 * int(math.Sqrt(float64(rows)))
	s.hashes = s.hashes[:0]
	for k := range count {
		s.hashes = append(s.hashes, hashRow(&view, number.PseudoRandom(k, rows), lookedCells))
	}
	slices.Sort(s.hashes)
	alike, run := 0, 0
	for k := 1; k < count; k++ {
		run = (run + 1) * number.Bit(s.hashes[k] == s.hashes[k-1])
		alike += run
	}
	return max(1, float64(2*alike*rows)/float64(count*(count-1)))
}

func hashRow(view *View, row, cells int) (hash uint64) {
	_, cols := view.Shape()
	for k := range cells {
		hash = (hash ^ hash>>29 ^ math.Float64bits(view.Float(row, number.PseudoRandom(k, cols)))) * 0x9E3779B97F4A7C15
	}
	return hash
}

// mayBeMonge tests a few rows. The difference of any two rows of a Monge matrix is monotone in
// its columns' order, so two differences rise together or one falls as the other rises.
func mayBeMonge(view *View) bool {
	const trials, probed = 8, 12
	rows, cols := view.Shape()
	strict := 0
	for trial := range trials {
		var first, second, size [probed]float64
		together, apart := false, false
		for k := range probed {
			var cells [3]float64
			for r := range cells {
				cells[r] = view.Float(number.PseudoRandom(3*trial+r, rows), number.PseudoRandom(probed*trial+k+100, cols))
				size[k] += 1e-6 * math.Abs(cells[r])
			}
			first[k], second[k] = cells[0]-cells[1], cells[1]-cells[2]
			for before := range k {
				a, b, noise := first[k]-first[before], second[k]-second[before], size[k]+size[before]
				if min(math.Abs(a), math.Abs(b)) > noise {
					together, apart = together || a*b > 0, apart || a*b < 0
				}
			}
			if together && apart || !(size[k] <= math.MaxFloat64) {
				return false
			}
		}
		strict += number.Bit(together || apart)
	}
	// A matrix that is nearly constant agrees with any order.
	return strict > 1
}

// Survey makes the first pass over a dense problem, if there has been none, and reports whether it is admitted.
func (s *Surveyor[W]) Survey(p *Problem[W], m *machine.Machine) bool {
	if p.Surveyed {
		return true
	}
	defer s.scanner.Forget()
	s.scanner.Use(m.Kernel, float64(p.Sign))
	seen, view := kernel.EmptyRange(), p.AlongLines()
	lines, length := view.Shape()
	for line := range lines {
		s.scanner.Read(&view, line)
		seen.Add(s.scanner.Survey())
		m.CountRows(1, length)
	}
	return p.AcceptRange(seen)
}
