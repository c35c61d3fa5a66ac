package kernel

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/matrix"
)

var (
	inf        = math.Inf(1)
	emptyLanes = func() (lanes [Lanes]float64) {
		for lane := range lanes {
			lanes[lane] = inf
		}
		return lanes
	}()
)

var portable = Table{
	Name: "go",
	BestTwo: func(cols []int32, costs, price []float64) (int, float64, float64) {
		return BestTwo(cols, costs, price, inf)
	},
	rows:      [4]rowKernels{goKernels[float64](), goKernels[float32](), goKernels[int32](), goKernels[int64]()},
	ranks:     Ranks[float64],
	search:    search,
	distances: goDistances(),
	bounds:    [2]boundKernel{goBounds(true), goBounds(false)},
}

// tails hold the kernels that carry on from the lanes of a row's whole blocks.
var tails = [4]struct {
	survey func(row *byte, n int, sign float64, lanes *[Lanes]float64) Range
	minima func(row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64)
}{
	{surveyMore[float64], minimaMore[float64]},
	{surveyMore[float32], minimaMore[float32]},
	{surveyMore[int32], minimaMore[int32]},
	{surveyMore[int64], minimaMore[int64]},
}

func goKernels[E matrix.Element]() rowKernels {
	return rowKernels{survey[E], minima[E], below[E], lower[E], firstUnder[E], pack[E], turn[E]}
}

func elements[E matrix.Element](row *byte, n int) []E {
	return unsafe.Slice((*E)(unsafe.Pointer(row)), n)
}

func survey[E matrix.Element](row *byte, n int, sign float64, lanes *[Lanes]float64) (least, most, mostFinite, poison float64) {
	*lanes = emptyLanes
	r := surveyMore[E](row, n, sign, lanes)
	if r.HasInf {
		most = inf
	}
	if r.HasNaN {
		poison = math.NaN()
	}
	return r.Least, most, r.MostFinite, poison
}

func surveyMore[E matrix.Element](row *byte, n int, sign float64, lanes *[Lanes]float64) Range {
	r, most := EmptyRange(), -inf
	for col, element := range elements[E](row, n) {
		cost := sign * float64(element)
		if lane := &lanes[col&(Lanes-1)]; cost < *lane {
			*lane, r.Least = cost, min(r.Least, cost)
		}
		switch {
		case cost <= most:
		case cost < inf:
			most = cost
		case cost == inf:
			r.HasInf = true
		default:
			r.HasNaN = true
		}
	}
	r.MostFinite = most
	return r
}

func minima[E matrix.Element](row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64) {
	costs, prices := elements[E](row, n), unsafe.Slice(price, n)
	*lanes = emptyLanes
	// Four lanes fit in registers, and the built-in min does not branch.
	for first := 0; first < Lanes; first += 4 {
		a, b, c, d := inf, inf, inf, inf
		for col := first; col+4 <= n; col += Lanes {
			e, p := (*[4]E)(costs[col:]), (*[4]float64)(prices[col:])
			a, b = min(a, sign*float64(e[0])-p[0]), min(b, sign*float64(e[1])-p[1])
			c, d = min(c, sign*float64(e[2])-p[2]), min(d, sign*float64(e[3])-p[3])
		}
		if math.IsNaN(min(a, b, c, d)) {
			*lanes = emptyLanes
			minimaMore[E](row, n, sign, price, lanes)
			return
		}
		lanes[first], lanes[first+1], lanes[first+2], lanes[first+3] = a, b, c, d
	}
}

func minimaMore[E matrix.Element](row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64) {
	prices := unsafe.Slice(price, n)
	for col, cost := range elements[E](row, n) {
		if value, lane := sign*float64(cost)-prices[col], &lanes[col&(Lanes-1)]; value < *lane {
			*lane = value
		}
	}
}

func below[E matrix.Element](row *byte, n int, sign float64, price *float64, limit float64, masks *uint32, _ *byte) {
	prices, words := unsafe.Slice(price, n), unsafe.Slice(masks, (n+Lanes-1)/Lanes)
	clear(words)
	for col, cost := range elements[E](row, n) {
		if sign*float64(cost)-prices[col] <= limit {
			words[col/Lanes] |= 1 << (col & (Lanes - 1))
		}
	}
}

func lower[E matrix.Element](row *byte, n int, sign, dual float64, least *float64) {
	leasts := unsafe.Slice(least, n)
	for col, cost := range elements[E](row, n) {
		if reduced := sign*float64(cost) - dual; reduced < leasts[col] {
			leasts[col] = reduced
		}
	}
}

func firstUnder[E matrix.Element](row *byte, n int, sign float64, price *float64, limit float64) int {
	prices := unsafe.Slice(price, n)
	for col, cost := range elements[E](row, n) {
		if sign*float64(cost)-prices[col] >= limit {
			continue
		}
		return col &^ (Lanes - 1)
	}
	return n
}

// Ranks counts, for each lane, the lanes that are smaller.
func Ranks[W float64 | int64](lanes *[Lanes]W, ranks *[Lanes]int64) {
	for lane, own := range lanes {
		var rank int64
		for _, rival := range lanes {
			var smaller int64
			if rival < own {
				smaller = 1
			}
			rank += smaller
		}
		ranks[lane] = rank
	}
}

// BestTwo returns the least and second least of costs[k] − price[cols[k]], and the first k
// that gives the least. What is missing is none, and k is then -1.
func BestTwo[W float64 | int64](cols []int32, costs, price []W, none W) (at int, best, second W) {
	at, best, second = -1, none, none
	costs = costs[:len(cols)]
	for k, col := range cols {
		if value := costs[k] - price[col]; value < second {
			if second = value; value < best {
				at, best, second = k, value, best
			}
		}
	}
	return at, best, second
}
