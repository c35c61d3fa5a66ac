package kernel

// This file computes the costs between some points and many others, for a problem that has no stored matrix.

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/metric"
)

const (
	// panelPoints is the number of points in a panel. A panel stores its points' first coordinates, then their
	// second ones, and so on, so that one vector load gives the same coordinate of several points.
	panelPoints = 8
	// linePoints is the number of laid-out points that a line kernel takes in one step.
	linePoints = 2 * panelPoints
	// tilePoints is the number of points that a tile kernel takes against each panel, to share its loads.
	tilePoints = 4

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
	// tile takes tilePoints points.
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
	p.data = append(p.data[:0], make([]float64, padded*dimensions)...)

	for k := range count {
		panel, place := k/panelPoints, k%panelPoints
		coordinates := p.data[panel*panelPoints*dimensions+place:]
		for axis, x := range point(k) {
			coordinates[axis*panelPoints] = x
		}
	}
}

// Distances computes the cost between each of points and count of the laid-out ones, starting at first.
// Both first and count are multiples of 16. The costs of points[k] start at out[k × stride].
//
//go:noinline
func (t *Table) Distances(
	m metric.Metric, points []float64, laid *Panels, first, count int, out []float64, stride int,
) {
	dimensions := laid.dimensions
	kernels := &t.distances[m.Sum()]
	panels := laid.data[first*dimensions:][:count*dimensions]
	// The distance kernels can finish a sum only by taking its root.
	root := m == metric.Euclidean
	finish := t.finish[m]

	at := 0
	for len(points) > 0 {
		kernel := kernels.line
		taken := 1
		if len(points) >= tilePoints*dimensions {
			kernel = kernels.tile
			taken = tilePoints
		}
		_ = out[at+(taken-1)*stride+count-1] // The assembly checks no bounds.
		kernel(&points[0], dimensions, &panels[0], count/panelPoints, &out[at], stride, root)

		if finish != nil {
			for k := range taken {
				finish(&out[at+k*stride], count)
			}
		}
		points = points[taken*dimensions:]
		at += taken * stride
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
			distances(sum, coordinates[k*dimensions:][:dimensions], laid, results[k*stride:], root)
		}
	}
}

// distances computes the sums, or their roots, between one point and every point of the panels.
func distances(sum metric.Sum, point, panels, out []float64, root bool) {
	for len(panels) > 0 {
		var sums [panelPoints]float64
		for _, x := range point {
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
