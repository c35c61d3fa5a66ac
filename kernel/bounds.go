package kernel

// This file bounds the values in a box of points from below, so that a search of a k-d tree can skip the box.

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/metric"
)

// Boxes is how many boxes Bounds takes.
const Boxes = 8

// The input of Bounds is a table with Boxes numbers in each row, one for each box. These are its rows.
const (
	highestPriceRow = 0
	planeHeightRow  = 1

	// These three are for the first axis, and come again for each further one.
	middleRow    = 2
	halfWidthRow = 3
	slopeRow     = 4

	headerRows  = 2
	rowsPerAxis = 3
)

// boundRounding is the share of its terms' magnitudes by which the tangent bound is lowered, so that it holds in
// spite of rounding. It is 128 times the relative error of one operation.
const boundRounding = 0x1p-46

// Bounds gives, for each of Boxes boxes of points, a lower bound on distance − price over the box's points, where
// the distance is from x. The metric is Euclidean or its square.
//
// boxes has rows of Boxes numbers, one for each box. The first row is the highest price in the box. The second is
// the height, at the box's middle, of a plane that lies above all its prices. Then each axis has three rows: that
// middle, half the box's width, and the plane's slope.
//
// The result is the greater of two bounds. The plain one is the least distance to the box, minus the highest price.
// The tangent one expands the distance about the box's middle, subtracts the plane, and takes the lowest point.
func (t *Table) Bounds(m metric.Metric, x, boxes []float64, out *[Boxes]float64) {
	_ = boxes[Boxes*(headerRows+rowsPerAxis*len(x))-1] // The assembly checks no bounds.
	t.bounds[m](&x[0], len(x), &boxes[0], out)
}

// boundKernel is Bounds for one metric.
type boundKernel func(x *float64, dimensions int, boxes *float64, out *[Boxes]float64)

// goBounds returns the Go kernel for the Euclidean distance if root is set, and otherwise for its square.
func goBounds(root bool) boundKernel {
	return func(x *float64, dimensions int, boxes *float64, out *[Boxes]float64) {
		point := unsafe.Slice(x, dimensions)
		table := unsafe.Slice(boxes, Boxes*(headerRows+rowsPerAxis*dimensions))
		for k := range out {
			out[k] = bound(root, point, table[k:])
		}
	}
}

// bound is Bounds for one box, whose numbers are Boxes apart. It rounds exactly as the assembly does.
func bound(root bool, x, box []float64) float64 {
	var toBox, toMiddle float64
	for axis, coordinate := range x {
		offset := box[Boxes*(middleRow+rowsPerAxis*axis)] - coordinate
		outside := max(math.Abs(offset)-box[Boxes*(halfWidthRow+rowsPerAxis*axis)], 0)
		toBox = math.FMA(outside, outside, toBox)
		toMiddle = math.FMA(offset, offset, toMiddle)
	}

	// The distance's gradient at the middle is the offset from x, times this.
	gradientScale := 2.0
	if root {
		toBox = math.Sqrt(toBox)
		toMiddle = math.Sqrt(toMiddle)
		gradientScale = 1 / toMiddle
	}

	// drop is how far distance − plane can fall from the middle. magnitudes sums the terms that are rounded.
	var drop, magnitudes float64
	for axis, coordinate := range x {
		offset := box[Boxes*(middleRow+rowsPerAxis*axis)] - coordinate
		halfWidth := box[Boxes*(halfWidthRow+rowsPerAxis*axis)]
		slope := box[Boxes*(slopeRow+rowsPerAxis*axis)]

		descent := math.Abs(math.FMA(gradientScale, offset, -slope))
		step := halfWidth
		if !root {
			// A squared distance is a parabola along the axis, so its lowest point may be inside the box.
			step = min(halfWidth, descent/2)
			descent -= step
		}
		drop = math.FMA(descent, step, drop)
		magnitudes = math.FMA(math.Abs(slope), halfWidth, magnitudes)
	}

	height := box[Boxes*planeHeightRow]
	magnitudes = magnitudes + drop + toMiddle + math.Abs(height)
	tangent := math.FMA(-boundRounding, magnitudes, toMiddle-height-drop)
	plain := toBox - box[Boxes*highestPriceRow]
	// This is not max, because the tangent bound is NaN if root is set and x is the box's middle.
	if tangent > plain {
		return tangent
	}
	return plain
}
