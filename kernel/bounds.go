package kernel

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/metric"
)

// Boxes is how many boxes Bounds takes.
const Boxes = 8

// boundRounding is a share of a bound's terms that is far above what rounding does to it.
const boundRounding = 0x1p-46

// Bounds gives, for each of some boxes of priced points, a value that no distance from x less its
// price is under. The metric is Euclidean or its square.
//
// The boxes are rows of Boxes numbers: the highest price; the height, at the box's middle, of a plane
// over the prices; and for each axis that middle, half the width, and the plane's slope. A bound is the
// greater of the least distance less that price, and of the distance's tangent less that plane.
func (t *Table) Bounds(m metric.Metric, x, boxes []float64, out *[Boxes]float64) {
	_ = boxes[Boxes*(2+3*len(x))-1]
	t.bounds[m](&x[0], len(x), &boxes[0], out)
}

type boundKernel func(x *float64, dimensions int, boxes *float64, out *[Boxes]float64)

func goBounds(root bool) boundKernel {
	return func(x *float64, dimensions int, boxes *float64, out *[Boxes]float64) {
		for k := range out {
			out[k] = bound(root, unsafe.Slice(x, dimensions), unsafe.Slice(boxes, Boxes*(2+3*dimensions))[k:])
		}
	}
}

func bound(root bool, x, box []float64) float64 {
	var least, cost, dip, size float64
	for d, own := range x {
		apart := box[Boxes*(2+3*d)] - own
		gap := max(math.Abs(apart)-box[Boxes*(3+3*d)], 0)
		least, cost = math.FMA(gap, gap, least), math.FMA(apart, apart, cost)
	}
	steepness := 2.0
	if root {
		least, cost = math.Sqrt(least), math.Sqrt(cost)
		steepness = 1 / cost
	}
	for d, own := range x {
		half, slope := box[Boxes*(3+3*d)], box[Boxes*(4+3*d)]
		tilt, step := math.Abs(math.FMA(steepness, box[Boxes*(2+3*d)]-own, -slope)), half
		if !root { // a square bends up again, so its lowest point may be inside the box
			step = min(half, tilt/2)
			tilt -= step
		}
		dip, size = math.FMA(tilt, step, dip), math.FMA(math.Abs(slope), half, size)
	}
	size = size + dip + cost + math.Abs(box[Boxes])
	if over := math.FMA(-boundRounding, size, cost-box[Boxes]-dip); over > least-box[0] {
		return over
	}
	return least - box[0]
}
