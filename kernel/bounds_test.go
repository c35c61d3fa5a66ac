package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/internal/metric"
)

var boundedMetrics = []metric.Metric{metric.Euclidean, metric.SqEuclidean, metric.Cityblock, metric.Chebyshev}

func TestCanBound(t *testing.T) {
	for m, name := range metric.Names {
		want := slices.Contains(boundedMetrics, metric.Metric(m))
		if CanBound(metric.Metric(m)) != want {
			t.Errorf("CanBound(%s) is not %v", name, want)
		}
	}
}

func TestBoundsAreTheSameOnEveryKernel(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for trial := range 2000 {
		m := boundedMetrics[trial%len(boundedMetrics)]
		x := guarded[float64](t, 1+rng.IntN(8), 0)
		for axis := range x {
			x[axis] = rng.NormFloat64() * float64(rng.IntN(3))
		}
		boxes := guarded[float64](t, Boxes*(headerRows+rowsPerAxis*len(x)), 0)
		for k := range boxes {
			boxes[k] = []float64{0, 1, -1, rng.NormFloat64(), rng.NormFloat64()}[rng.IntN(5)]
		}
		makeWidthsPositive(boxes)
		boxes[0] = -inf

		var got, want [Boxes]float64
		portable.Bounds(m, x, boxes, &want)
		for _, table := range Available() {
			table.Bounds(m, x, boxes, &got)
			if !slices.EqualFunc(got[:], want[:], sameBits) || got[0] != inf {
				t.Fatalf("%s, %s:\n got %v\nwant %v", table.Name, metric.Names[m], got, want)
			}
		}
	}
}

func makeWidthsPositive(boxes []float64) {
	for k := range boxes {
		if row := k / Boxes; row >= halfWidthRow && (row-halfWidthRow)%rowsPerAxis == 0 {
			boxes[k] = math.Abs(boxes[k])
		}
	}
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

// pricedBox is some points whose prices lie on a plane, but for rounding.
type pricedBox struct {
	points [][]float64
	slopes []float64
	lift   float64
}

func (p pricedBox) price(point []float64) float64 {
	price := p.lift
	for axis, slope := range p.slopes {
		price += slope * (point[axis] - p.points[0][axis])
	}
	return price
}

func (p pricedBox) leastValue(m metric.Metric, x []float64) float64 {
	least := inf
	for _, point := range p.points {
		least = min(least, m.Distance(x, point)-p.price(point))
	}
	return least
}

// bound describes the box as a k-d tree does, and returns its bound from the fastest table.
func (p pricedBox) bound(m metric.Metric, x []float64) float64 {
	boxes := make([]float64, Boxes*(headerRows+rowsPerAxis*len(x)))
	middles := make([]float64, len(x))
	for axis, slope := range p.slopes {
		low := inf
		high := -inf
		for _, point := range p.points {
			low = min(low, point[axis])
			high = max(high, point[axis])
		}
		middles[axis] = (low + high) / 2
		rows := boxes[Boxes*rowsPerAxis*axis:]
		rows[Boxes*middleRow] = middles[axis]
		rows[Boxes*halfWidthRow] = max(high-middles[axis], middles[axis]-low) * (1 + 0x1p-51)
		rows[Boxes*slopeRow] = slope
	}

	highest := -inf
	height := -inf
	for _, point := range p.points {
		needed := p.price(point)
		highest = max(highest, needed)
		for axis, slope := range p.slopes {
			needed -= slope * (point[axis] - middles[axis])
		}
		height = max(height, needed)
	}
	boxes[Boxes*highestPriceRow] = highest
	boxes[Boxes*planeHeightRow] = height

	var bounds [Boxes]float64
	Available()[0].Bounds(m, x, boxes, &bounds)
	return bounds[0]
}

// The points are few and the prices on the plane, so the bounds are often tight and rounding decides.
func TestNoValueIsUnderItsBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 16))
	anyScale := func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(24)-12) }
	for range 30_000 {
		dimensions := []int{1, 2, 2, 3, 8}[rng.IntN(5)]
		x := make([]float64, dimensions)
		box := pricedBox{lift: anyScale() * float64(rng.IntN(2))}
		for range 1 + rng.IntN(6) {
			box.points = append(box.points, make([]float64, dimensions))
		}
		for axis := range x {
			centre := anyScale()
			width := anyScale()
			for _, point := range box.points {
				point[axis] = centre + width*[]float64{0, 1, rng.Float64()}[rng.IntN(3)]
			}
			x[axis] = []float64{box.points[0][axis], centre + anyScale(), anyScale()}[rng.IntN(3)]
			slope := []float64{0, 1, 1, 1 / float64(dimensions), anyScale()}[rng.IntN(5)]
			box.slopes = append(box.slopes, math.Copysign(slope, rng.NormFloat64()))
		}

		for _, m := range boundedMetrics {
			bound := box.bound(m, x)
			least := box.leastValue(m, x)
			if math.IsNaN(bound) || bound > least {
				t.Fatalf("%s from %v to %+v: the bound is %v, over %v", metric.Names[m], x, box, bound, least)
			}
		}
	}
}

// On a grid, the least value anywhere in the box is that of one of its points.
func TestPiecewiseLinearBoundsAreTight(t *testing.T) {
	var grid [][]float64
	for k := range 25 {
		grid = append(grid, []float64{float64(k / 5), float64(k % 5)})
	}
	for m, planes := range map[metric.Metric][][]float64{
		metric.Cityblock: {{1, 1}, {1, -1}, {-0.5, 0.25}, {3, -0.5}, {-2, 2}},
		metric.Chebyshev: {{1, 0}, {0, -1}, {0.5, -0.5}, {-0.25, 0.5}, {-3, 0}},
	} {
		for _, slopes := range planes {
			box := pricedBox{points: grid, slopes: slopes}
			for k := range 121 {
				x := []float64{float64(k/11 - 3), float64(k%11 - 3)}
				bound := box.bound(m, x)
				least := box.leastValue(m, x)
				if bound > least || bound < least-1e-13 {
					t.Fatalf("%s from %v, slopes %v: the bound is %v, want %v", metric.Names[m], x, slopes, bound, least)
				}
			}
		}
	}
}
