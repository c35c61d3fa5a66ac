package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kmd-solver/kmd/internal/metric"
)

func TestBoundsAreTheSameOnEveryKernel(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for trial := range 400 {
		x, m := guarded[float64](t, 1+rng.IntN(4), 0), metric.Metric(trial%2)
		boxes := guarded[float64](t, Boxes*(2+3*len(x)), 0)
		for k := range boxes {
			boxes[k] = rng.NormFloat64() * float64(rng.IntN(3))
			if row := k / Boxes; row >= halfWidthRow && (row-halfWidthRow)%rowsPerAxis == 0 {
				boxes[k] = math.Abs(boxes[k])
			}
		}
		boxes[0] = -inf
		var got, want [Boxes]float64
		portable.Bounds(m, x, boxes, &want)
		for _, table := range Available() {
			table.Bounds(m, x, boxes, &got)
			if got != want || got[0] != inf {
				t.Fatalf("%s:\n got %v\nwant %v", table.Name, got, want)
			}
		}
	}
}
