package kernel

// This file has the Go table, which runs on any CPU, and its kernels for a dense row.
// The fields of rowKernels say what each computes.

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/matrix"
)

// emptyLanes is the minima of no columns: +Inf in every lane.
var emptyLanes = func() (lanes [Lanes]float64) {
	for lane := range lanes {
		lanes[lane] = inf
	}
	return lanes
}()

var portable = Table{
	Name: "go",
	BestTwo: func(cols []int32, costs, price []float64) (int, float64, float64) {
		return BestTwo(cols, costs, price, inf)
	},
	rows: [elementTypes]rowKernels{
		matrix.Float64: goKernels[float64](),
		matrix.Float32: goKernels[float32](),
		matrix.Int32:   goKernels[int32](),
		matrix.Int64:   goKernels[int64](),
	},
	distances: goDistances(),
	finish: [metricKinds]finishKernel{
		metric.Cosine:    goFinish(metric.Cosine),
		metric.Haversine: goFinish(metric.Haversine),
	},
	bounds: [metricKinds]boundKernel{
		metric.Euclidean:   goBounds(euclideanBound),
		metric.SqEuclidean: goBounds(sqEuclideanBound),
		metric.Cityblock:   goBounds(cityblockBound),
		metric.Chebyshev:   goBounds(chebyshevBound),
	},
	ranks:  Ranks[float64],
	search: search,
}

// tailKernels take the columns after a row's whole blocks. They lower the lanes that they are given,
// where the table's kernels start afresh.
type tailKernels struct {
	survey func(row *byte, n int, sign float64, lanes *[Lanes]float64) Range
	minima func(row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64)
}

var tails = [elementTypes]tailKernels{
	matrix.Float64: {survey: surveyMore[float64], minima: minimaMore[float64]},
	matrix.Float32: {survey: surveyMore[float32], minima: minimaMore[float32]},
	matrix.Int32:   {survey: surveyMore[int32], minima: minimaMore[int32]},
	matrix.Int64:   {survey: surveyMore[int64], minima: minimaMore[int64]},
}

func goKernels[E matrix.Element]() rowKernels {
	return rowKernels{
		survey:     survey[E],
		minima:     minima[E],
		below:      below[E],
		lower:      lower[E],
		firstUnder: firstUnder[E],
		pack:       pack[E],
		transpose:  transpose[E],
	}
}

// elements views the memory at row as n elements.
func elements[E matrix.Element](row *byte, n int) []E {
	return unsafe.Slice((*E)(unsafe.Pointer(row)), n)
}

func survey[E matrix.Element](
	row *byte, n int, sign float64, lanes *[Lanes]float64,
) (least, most, mostFinite, poison float64) {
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

// surveyMore carries a survey on from the given lanes. The range's Least counts only the cells that lower a lane.
func surveyMore[E matrix.Element](row *byte, n int, sign float64, lanes *[Lanes]float64) Range {
	r := EmptyRange()
	mostFinite := -inf
	for col, element := range elements[E](row, n) {
		cost := sign * float64(element)
		if lane := &lanes[col&(Lanes-1)]; cost < *lane {
			*lane = cost
			r.Least = min(r.Least, cost)
		}

		switch {
		case cost <= mostFinite:
			// This is the usual case, so it is tested first.
		case cost < inf:
			mostFinite = cost
		case cost == inf:
			r.HasInf = true
		default:
			r.HasNaN = true
		}
	}
	r.MostFinite = mostFinite
	return r
}

func minima[E matrix.Element](row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64) {
	costs := elements[E](row, n)
	prices := unsafe.Slice(price, n)
	*lanes = emptyLanes

	// Take four lanes at a time: they fit in registers, and the built-in min does not branch.
	for first := 0; first < Lanes; first += 4 {
		least0, least1 := inf, inf
		least2, least3 := inf, inf
		for col := first; col+4 <= n; col += Lanes {
			c := (*[4]E)(costs[col:])
			p := (*[4]float64)(prices[col:])
			least0 = min(least0, sign*float64(c[0])-p[0])
			least1 = min(least1, sign*float64(c[1])-p[1])
			least2 = min(least2, sign*float64(c[2])-p[2])
			least3 = min(least3, sign*float64(c[3])-p[3])
		}

		// The built-in min keeps a NaN, which must be skipped, and takes −0 even if +0 came first.
		// Such a row starts again in the slower loop.
		hasMinusZero := isMinusZero(least0) || isMinusZero(least1) || isMinusZero(least2) || isMinusZero(least3)
		if hasMinusZero || math.IsNaN(min(least0, least1, least2, least3)) {
			*lanes = emptyLanes
			minimaMore[E](row, n, sign, price, lanes)
			return
		}
		lanes[first] = least0
		lanes[first+1] = least1
		lanes[first+2] = least2
		lanes[first+3] = least3
	}
}

func isMinusZero(x float64) bool { return math.Float64bits(x) == 1<<63 }

// minimaMore lowers each of the given lanes to the least value among its columns.
func minimaMore[E matrix.Element](row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64) {
	prices := unsafe.Slice(price, n)
	for col, cost := range elements[E](row, n) {
		value := sign*float64(cost) - prices[col]
		if lane := &lanes[col&(Lanes-1)]; value < *lane {
			*lane = value
		}
	}
}

func below[E matrix.Element](row *byte, n int, sign float64, price *float64, limit float64, masks *uint32, _ *byte) {
	prices := unsafe.Slice(price, n)
	words := unsafe.Slice(masks, (n+Lanes-1)/Lanes)
	clear(words)
	for col, cost := range elements[E](row, n) {
		// This form compiles to no branch, which tied costs would make unpredictable.
		var bit uint32
		if sign*float64(cost)-prices[col] <= limit {
			bit = 1
		}
		words[col/Lanes] |= bit << (col & (Lanes - 1))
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
		// NaN fails this test, as a value under the limit does.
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
			// In this form the compiler emits no branch, which here would be unpredictable.
			var smaller int64
			if rival < own {
				smaller = 1
			}
			rank += smaller
		}
		ranks[lane] = rank
	}
}
