package pricing

import (
	"math"
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/kdtree"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// Reader finds partners in one line at a time. Each worker has its own. A price of -Inf hides a partner, and a list
// that a method returns lasts until the next call.
type Reader[W number.Number] struct {
	lines *Lines[W]
	line  int
	// draws counts the random choices, so that a line does not make the same one in each pass.
	draws int

	// scanner holds a dense line, stored the allowed pairs of a sparse one, and search serves points.
	scanner costs.Scanner[W]
	stored  kernel.List[W]
	search  kdtree.Search

	found  kernel.List[W]
	values []W
	// The padding keeps two workers' readers off one cache line.
	_ [64]byte
}

// read takes a line. next is the one that will follow it.
func (r *Reader[W]) read(line, next int) {
	r.line = line
	p := &r.lines.problem
	switch {
	case p.Clouds != nil:
	case p.Matrix.IsSparse():
		r.readSparse(p)
	default:
		r.scanner.ReadBefore(&p.View, line, next)
	}
}

func (r *Reader[W]) readSparse(p *costs.Problem[W]) {
	empty(&r.stored)
	row := costs.Pick(p.Rows, r.line)
	for at := p.Matrix.Offsets[row]; at < p.Matrix.Offsets[row+1]; at++ {
		partner := costs.Pick(r.lines.positions, int(p.Matrix.Indices[at]))
		cost := costs.Cost(p.Matrix.Values, int(at), p.Sign)
		if partner >= 0 && cost != number.Inf[W]() {
			add(&r.stored, int32(partner), cost)
		}
	}
}

// Cheapest lists the count partners of least value, or fewer, of those whose value is at most limit. It chooses between
// ties at random. No partner that it leaves out has a value under the list's Bound.
func (r *Reader[W]) Cheapest(price []W, limit W, count int) *kernel.List[W] {
	switch p := &r.lines.problem; {
	case p.Clouds != nil:
		r.searchTree(price, limit, count)
	case p.Matrix.IsSparse():
		r.listStored(price, limit)
		KeepCheapest(&r.found, price, count, r.random(), &r.values)
	default:
		r.listCheapestLanes(price, limit, count)
		KeepCheapest(&r.found, price, count, r.random(), &r.values)
	}
	return &r.found
}

// Some lists up to count partners whose value is at most limit, spread evenly over all such. That is less work than
// Cheapest, and lines that have the same favourites do not list the same partners.
func (r *Reader[W]) Some(price []W, limit W, count int) *kernel.List[W] {
	switch p := &r.lines.problem; {
	case p.Clouds != nil:
		r.searchTree(price, limit, count)
	case p.Matrix.IsSparse():
		r.listStored(price, limit)
		r.keepSpread(count)
	default:
		empty(&r.found)
		r.scanner.Mark(price, limit)
		r.addMarked(count)
	}
	return &r.found
}

// Least is the least value of any partner, or Inf.
func (r *Reader[W]) Least(price []W) W {
	switch p := &r.lines.problem; {
	case p.Clouds != nil:
		r.searchTree(price, number.Inf[W](), 0)
	case p.Matrix.IsSparse():
		r.listStored(price, -number.Inf[W]())
	default:
		return r.scanner.Least(price)
	}
	return r.found.Bound
}

// random returns a number that is not negative, and is the same on every run.
func (r *Reader[W]) random() int {
	r.draws++
	return number.PseudoRandom(r.draws, math.MaxInt32)
}

func (r *Reader[W]) searchTree(price []W, limit W, count int) {
	justOver := math.Nextafter(float64(limit), math.Inf(1))
	point := r.lines.problem.Point(r.line)
	best := r.search.Best(&r.lines.tree, point, number.Floats(price), count, justOver, r.random())
	empty(&r.found)
	for k, partner := range best.Cols {
		add(&r.found, partner, W(best.Costs[k]))
	}
	r.found.Bound = W(best.Bound)
}

// listStored lists a sparse line's partners whose value is at most limit. The bound is the least value of the others.
func (r *Reader[W]) listStored(price []W, limit W) {
	empty(&r.found)
	for k, partner := range r.stored.Cols {
		if price[partner] == -number.Inf[W]() {
			continue
		}
		if value := r.stored.Costs[k] - price[partner]; value <= limit {
			add(&r.found, partner, r.stored.Costs[k])
		} else if value < r.found.Bound {
			r.found.Bound = value
		}
	}
}

// tiedShare is how many times the wanted partners may reach a lane's value before they are taken to tie with it.
const tiedShare = 4

// shortLine is the length up to which a pass over a line takes less time than ranking its lanes.
const shortLine = 256

// listCheapestLanes lists, of a dense line's partners whose value is at most limit, at least the count cheapest. The
// kernel deals the partners into 32 lanes, and count partners are sure to reach the count-th least of the lanes'
// minima.
func (r *Reader[W]) listCheapestLanes(price []W, limit W, count int) {
	s := &r.scanner
	empty(&r.found)
	// In a short line it is quicker to list all that are within the limit, as a rule, than to rank the lanes.
	if len(price) <= shortLine && s.Count(price, limit) <= tiedShare*count {
		r.found.Bound = limit
		r.addMarked(len(price))
		return
	}
	least := s.Least(price)
	if least > limit || least == number.Inf[W]() {
		r.found.Bound = least
		return
	}
	if count <= kernel.Lanes {
		limit = min(limit, s.RankedLane(int64(count-1)))
	}
	r.found.Bound = limit

	marked := s.Count(price, limit)
	if count > kernel.Lanes || marked <= tiedShare*count {
		r.addMarked(marked)
		return
	}
	// Thousands may tie at the limit. So those under it are listed first, and then only a few of the rest.
	if least < limit {
		for _, partner := range s.Below(price, number.JustUnder(limit)).Cols {
			add(&r.found, partner, s.Cost(int(partner)))
		}
		s.Mark(price, limit)
		for _, partner := range r.found.Cols {
			s.Masks[partner/costs.MaskBits] &^= 1 << (partner % costs.MaskBits)
		}
	}
	r.addMarked(count - len(r.found.Cols))
}

// addMarked lists up to count of the partners that the scanner has marked: every so many, from a random first.
func (r *Reader[W]) addMarked(count int) {
	marked := 0
	for _, word := range r.scanner.Masks {
		marked += bits.OnesCount64(word)
	}
	if count <= 0 || marked == 0 {
		return
	}
	stride := (marked + count - 1) / count
	skip := r.random() % stride
	for k, word := range r.scanner.Masks {
		for skip < bits.OnesCount64(word) {
			for range skip {
				word &= word - 1 // This clears the lowest set bit.
			}
			partner := costs.MaskBits*k + bits.TrailingZeros64(word)
			add(&r.found, int32(partner), r.scanner.Cost(partner))
			word &= word - 1
			skip = stride - 1
		}
		skip -= bits.OnesCount64(word)
	}
}

// keepSpread cuts the list down to at most count partners: every so many, from a random first.
func (r *Reader[W]) keepSpread(count int) {
	listed := r.found
	if len(listed.Cols) <= count {
		return
	}
	stride := (len(listed.Cols) + count - 1) / count
	empty(&r.found)
	for k := r.random() % stride; k < len(listed.Cols); k += stride {
		add(&r.found, listed.Cols[k], listed.Costs[k])
	}
}

// KeepCheapest cuts a list down to its count partners of least value, and lowers its bound to match. Of those that tie,
// it keeps a run from a place that random picks. values is memory to work in.
func KeepCheapest[W number.Number](list *kernel.List[W], price []W, count, random int, values *[]W) {
	if len(list.Cols) <= count {
		return
	}
	*values = (*values)[:0]
	for k, partner := range list.Cols {
		*values = append(*values, list.Costs[k]-price[partner])
	}
	firstCut := number.Select(*values, count)
	under, tied := 0, 0
	for _, value := range *values {
		under += number.Bit(value < firstCut)
		tied += number.Bit(value == firstCut)
	}

	tiesWanted := count - under
	tiesToSkip := random % (max(0, tied-tiesWanted) + 1)
	whole := *list
	empty(list)
	list.Bound = min(whole.Bound, firstCut)
	for k, partner := range whole.Cols {
		switch value := whole.Costs[k] - price[partner]; {
		case value < firstCut:
			add(list, partner, whole.Costs[k])
		case value == firstCut && tiesToSkip > 0:
			tiesToSkip--
		case value == firstCut && tiesWanted > 0:
			tiesWanted--
			add(list, partner, whole.Costs[k])
		}
	}
}

func empty[W number.Number](list *kernel.List[W]) {
	list.Cols = list.Cols[:0]
	list.Costs = list.Costs[:0]
	list.Bound = number.Inf[W]()
}

func add[W number.Number](list *kernel.List[W], partner int32, cost W) {
	list.Cols = append(list.Cols, partner)
	list.Costs = append(list.Costs, cost)
}
