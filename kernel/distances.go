package kernel

// This file computes the costs between some points and many others, for a problem that has no stored matrix.

import (
	"math"
	"slices"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/metric"
)

const (
	// panelPoints is the number of points in a panel. A panel stores its points' first coordinates, then their
	// second ones, and so on, so that one vector load gives the same coordinate of several points.
	panelPoints = 8
	// linePoints is the number of laid-out points that a line kernel takes in one step.
	linePoints = 2 * panelPoints
	// tilePoints is the number of points that a tile kernel takes against each panel, to share its loads. Their
	// totals fill 12 of AVX2's 16 registers. A tile's coordinates are interleaved as a panel's are.
	tilePoints = 6

	// sumKinds is the number of values of metric.Sum.
	sumKinds = metric.Products + 1
	// metricKinds is the number of values of metric.Metric.
	metricKinds = len(metric.Names)
)

// distanceKernel computes a metric.Sum between its points and each point of count panels, and takes the square roots
// if root is set. The results of one point are contiguous in out, and those of the next start stride later.
type distanceKernel func(
	points *float64, dimensions int, panels *float64, count int, out *float64, stride int, root bool,
)

// distanceKernels are the two kernels of one metric.Sum.
type distanceKernels struct {
	// line takes one point.
	line distanceKernel
	// tile takes one tile of points.
	tile distanceKernel
}

// finishKernel replaces each of count sums by its metric.Metric.Finish. The count is a positive multiple of linePoints.
type finishKernel func(sums *float64, count int)

// Panels are points that have been laid out for Distances.
type Panels struct {
	dimensions int
	data       []float64
}

// Lay lays out count points, and pads them with zeros to a multiple of 16 points.
func (p *Panels) Lay(count, dimensions int, point func(k int) []float64) {
	padded := (count + linePoints - 1) &^ (linePoints - 1)
	p.dimensions = dimensions
	p.data = slices.Grow(p.data[:0], padded*dimensions)[:padded*dimensions]
	clear(p.data[count/panelPoints*panelPoints*dimensions:])
	interleave(p.data, count, panelPoints, point)
}

// interleave stores count points in groups of width. A group has its points' first coordinates, then their second
// ones, and so on.
func interleave(into []float64, count, width int, point func(k int) []float64) {
	for first := 0; first < count; first += width {
		for place := range min(width, count-first) {
			coordinates := point(first + place)
			group := into[first*len(coordinates):]
			for axis, x := range coordinates {
				group[axis*width+place] = x
			}
		}
	}
}

// Band is points that have been laid out for BandDistances.
type Band struct {
	// tiles has as many of the points as fill whole tiles, and rest has the others, one after another.
	tiles, rest []float64
}

// Lay lays out count points.
func (b *Band) Lay(count, dimensions int, point func(k int) []float64) {
	tiled := count - count%tilePoints
	b.tiles = slices.Grow(b.tiles[:0], tiled*dimensions)[:tiled*dimensions]
	interleave(b.tiles, tiled, tilePoints, point)

	b.rest = b.rest[:0]
	for k := tiled; k < count; k++ {
		b.rest = append(b.rest, point(k)...)
	}
}

// Distances computes the cost between each of points and count of the laid-out ones, starting at first.
// Both first and count are multiples of 16. The costs of points[k] start at out[k × stride].
func (t *Table) Distances(
	m metric.Metric, points []float64, laid *Panels, first, count int, out []float64, stride int,
) {
	t.inGroups(m, points, 1, laid, first, count, out, stride)
}

// BandDistances is Distances for the points of a band. It is the faster for many points.
func (t *Table) BandDistances(m metric.Metric, band *Band, laid *Panels, first, count int, out []float64, stride int) {
	t.inGroups(m, band.tiles, tilePoints, laid, first, count, out, stride)
	if len(band.rest) > 0 {
		tiled := len(band.tiles) / laid.dimensions
		t.Distances(m, band.rest, laid, first, count, out[tiled*stride:], stride)
	}
}

// inGroups is Distances for points that are interleaved in groups of width, which is 1 or tilePoints.
//
//go:noinline
func (t *Table) inGroups(
	m metric.Metric, points []float64, width int, laid *Panels, first, count int, out []float64, stride int,
) {
	dimensions := laid.dimensions
	panels := laid.data[first*dimensions:][:count*dimensions]
	kernel := t.distances[m.Sum()].line
	if width == tilePoints {
		kernel = t.distances[m.Sum()].tile
	}
	// The distance kernels can finish a sum only by taking its root.
	root := m == metric.Euclidean
	finish := t.finish[m]

	for at := 0; len(points) > 0; at += width * stride {
		_ = out[at+(width-1)*stride+count-1] // The assembly checks no bounds.
		kernel(&points[0], dimensions, &panels[0], count/panelPoints, &out[at], stride, root)
		if finish != nil {
			for k := range width {
				finish(&out[at+k*stride], count)
			}
		}
		points = points[width*dimensions:]
	}
}

// goFinish returns the Go kernel that finishes a metric's sums.
func goFinish(m metric.Metric) finishKernel {
	return func(sums *float64, count int) {
		cells := unsafe.Slice(sums, count)
		for k, sum := range cells {
			cells[k] = m.Finish(sum)
		}
	}
}

func goDistances() (kernels [sumKinds]distanceKernels) {
	for sum := range sumKinds {
		kernels[sum] = distanceKernels{line: goDistanceKernel(sum, 1), tile: goDistanceKernel(sum, tilePoints)}
	}
	return kernels
}

// goDistanceKernel returns the Go kernel that takes that many points.
func goDistanceKernel(sum metric.Sum, taken int) distanceKernel {
	return func(points *float64, dimensions int, panels *float64, count int, out *float64, stride int, root bool) {
		coordinates := unsafe.Slice(points, taken*dimensions)
		laid := unsafe.Slice(panels, count*panelPoints*dimensions)
		results := unsafe.Slice(out, (taken-1)*stride+count*panelPoints)
		for k := range taken {
			distances(sum, coordinates[k:], taken, laid, results[k*stride:], root)
		}
	}
}

// distances computes the sums, or their roots, between one point and every point of the panels. The point's
// coordinates are step apart.
func distances(sum metric.Sum, point []float64, step int, panels, out []float64, root bool) {
	for len(panels) > 0 {
		var sums [panelPoints]float64
		for at := 0; at < len(point); at += step {
			x := point[at]
			for k, y := range (*[panelPoints]float64)(panels) {
				sums[k] = sum.Add(sums[k], x, y)
			}
			panels = panels[panelPoints:]
		}

		for k, total := range sums {
			if root {
				total = math.Sqrt(total)
			}
			out[k] = total
		}
		out = out[panelPoints:]
	}
}
