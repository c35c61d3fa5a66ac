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

// CanBound reports whether Table.Bounds takes the metric.
func CanBound(m metric.Metric) bool { return portable.bounds[m] != nil }

// Bounds gives, for each of Boxes boxes of points, a lower bound on distance − price over the box's points, where
// the distance is from x. The metric must be one that CanBound accepts.
//
// boxes has rows of Boxes numbers, one for each box. The first row is the highest price in the box. The second is
// the height, at the box's middle, of a plane that lies above all its prices. Then each axis has three rows: that
// middle, half the box's width, and the plane's slope. The height may have been rounded, as it is by subtracting
// slope × (coordinate − middle) from a price for each axis in turn.
//
// The result is the greater of two bounds. The plain one is the least distance to the box, minus the highest price.
// The other is under distance − plane throughout the box.
func (t *Table) Bounds(m metric.Metric, x, boxes []float64, out *[Boxes]float64) {
	_ = boxes[Boxes*(headerRows+rowsPerAxis*len(x))-1] // The assembly checks no bounds.
	t.bounds[m](&x[0], len(x), &boxes[0], out)
}

// boundKernel is Bounds for one metric.
type boundKernel func(x *float64, dimensions int, boxes *float64, out *[Boxes]float64)

// goBounds returns the Go kernel that calls bound for each box.
func goBounds(bound func(x []float64, b box) float64) boundKernel {
	return func(x *float64, dimensions int, boxes *float64, out *[Boxes]float64) {
		point := unsafe.Slice(x, dimensions)
		table := unsafe.Slice(boxes, Boxes*(headerRows+rowsPerAxis*dimensions))
		for k := range out {
			out[k] = bound(point, table[k:])
		}
	}
}

// box is the input of Bounds, from the first number of one box on. That box's numbers are Boxes apart.
type box []float64

// side is a box's numbers for one axis.
type side struct{ middle, halfWidth, slope float64 }

func (b box) side(axis int) side {
	rows := b[Boxes*rowsPerAxis*axis:]
	return side{middle: rows[Boxes*middleRow], halfWidth: rows[Boxes*halfWidthRow], slope: rows[Boxes*slopeRow]}
}

// low and high are the faces. Rounding never reverses the order of two numbers, so no point is outside them.
func (s side) low() float64  { return s.middle - s.halfWidth }
func (s side) high() float64 { return s.middle + s.halfWidth }

// nearest returns the place between the faces that is nearest to a coordinate. A distance that is summed from such
// places is at most that of any point, even after rounding, so the plain bound needs no margin.
func (s side) nearest(coordinate float64) float64 { return min(max(coordinate, s.low()), s.high()) }

// uphillFace returns the face at which the plane is higher.
func (s side) uphillFace() float64 {
	if math.Signbit(s.slope) {
		return s.low()
	}
	return s.high()
}

// greaterBound finishes the two bounds, and returns the greater. toBox is the least distance to the box. lowest is
// under distance − plane, for a plane of height 0. It is lowered by a share, rounding, of its terms' magnitudes.
func (b box) greaterBound(toBox, lowest, magnitudes, rounding float64) float64 {
	height := b[Boxes*planeHeightRow]
	fromPlane := math.FMA(-rounding, magnitudes+math.Abs(height), lowest-height)
	plain := toBox - b[Boxes*highestPriceRow]
	// This is not max, because a NaN must be ignored. The Euclidean distance gives one if x is the box's middle.
	if fromPlane > plain {
		return fromPlane
	}
	return plain
}

func euclideanBound(x []float64, b box) float64   { return tangentBound(true, x, b) }
func sqEuclideanBound(x []float64, b box) float64 { return tangentBound(false, x, b) }

// tangentBound is Bounds for one box, for the Euclidean distance if root is set, and otherwise for its square. It
// expands the distance about the box's middle, subtracts the plane, and takes the lowest point. It rounds exactly as
// the assembly does.
func tangentBound(root bool, x []float64, b box) float64 {
	var toBox, toMiddle float64
	for axis, coordinate := range x {
		side := b.side(axis)
		toBox = metric.Squares.Add(toBox, side.nearest(coordinate), coordinate)
		toMiddle = metric.Squares.Add(toMiddle, side.middle, coordinate)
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
		side := b.side(axis)
		descent := math.Abs(math.FMA(gradientScale, side.middle-coordinate, -side.slope))
		step := side.halfWidth
		if !root {
			// A squared distance is a parabola along the axis, so its lowest point may be inside the box.
			step = min(step, descent/2)
			descent -= step
		}
		drop = math.FMA(descent, step, drop)
		magnitudes = math.FMA(math.Abs(side.slope), side.halfWidth, magnitudes)
	}
	return b.greaterBound(toBox, toMiddle-drop, magnitudes+drop+toMiddle, boundRounding)
}
