package kernel

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/internal/metric"
)

// A panel holds panelPoints points a coordinate at a time, so that a vector has one of each of several.
// A kernel takes one point against two panels, or tilePoints against one.
const panelPoints, tilePoints = 8, 4

// distanceKernel takes count panels, and stores each point's sums, or their roots, stride apart.
type distanceKernel func(points *float64, dimensions int, panels *float64, count int, out *float64, stride int, root bool)

// Panels are points that have been laid out for Distances.
type Panels struct {
	dimensions int
	data       []float64
}

// Lay lays out count points, and then as many zeros as make that a multiple of 16.
func (p *Panels) Lay(count, dimensions int, point func(k int) []float64) {
	size := (count + 2*panelPoints - 1) &^ (2*panelPoints - 1) * dimensions
	p.dimensions, p.data = dimensions, append(p.data[:0], make([]float64, size)...)
	for k := range count {
		panel := p.data[k/panelPoints*panelPoints*dimensions+k%panelPoints:]
		for d, x := range point(k) {
			panel[d*panelPoints] = x
		}
	}
}

// Distances gives the costs of each of some points with count laid ones, from first on; both are multiples
// of 16. Each point's are stride apart in out.
//
//go:noinline
func (t *Table) Distances(m metric.Metric, points []float64, laid *Panels, first, count int, out []float64, stride int) {
	dimensions, kernels := laid.dimensions, &t.distances[m.Sum()]
	panels := laid.data[first*dimensions:][:count*dimensions]
	for at := 0; len(points) > 0; {
		taken, kernel := 1, kernels[0]
		if len(points) >= tilePoints*dimensions {
			taken, kernel = tilePoints, kernels[1]
		}
		_ = out[at+(taken-1)*stride+count-1]
		kernel(&points[0], dimensions, &panels[0], count/panelPoints, &out[at], stride, m == metric.Euclidean)
		for points = points[taken*dimensions:]; taken > 0; taken, at = taken-1, at+stride {
			for k := at; k < at+count && (m == metric.Cosine || m == metric.Haversine); k++ {
				out[k] = m.Finish(out[k])
			}
		}
	}
}

func goDistances() (kernels [4][2]distanceKernel) {
	for sum := range metric.Products + 1 {
		for k, taken := range [2]int{1, tilePoints} {
			kernels[sum][k] = func(points *float64, dimensions int, panels *float64, count int, out *float64, stride int, root bool) {
				own, into := unsafe.Slice(points, taken*dimensions), unsafe.Slice(out, (taken-1)*stride+count*panelPoints)
				for point := range taken {
					distances(sum, own[point*dimensions:][:dimensions], unsafe.Slice(panels, count*panelPoints*dimensions), into[point*stride:], root)
				}
			}
		}
	}
	return kernels
}

func distances(sum metric.Sum, point, panels, out []float64, root bool) {
	for ; len(panels) > 0; out = out[panelPoints:] {
		var sums [panelPoints]float64
		for _, x := range point {
			for k, y := range (*[panelPoints]float64)(panels) {
				sums[k] = sum.Add(sums[k], x, y)
			}
			panels = panels[panelPoints:]
		}
		for k, total := range sums {
			if out[k] = total; root {
				out[k] = math.Sqrt(total)
			}
		}
	}
}
