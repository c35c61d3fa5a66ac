//go:build amd64 && !amd64.v3

// On other targets Go may fuse the operations of math.Asin, which changes its last bit.

package metric

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestArcsineHasTheBitsOfMathAsin(t *testing.T) {
	check := func(sine float64) {
		got := arcsine(sine)
		want := math.Asin(sine)
		if math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("arcsine(%v) = %v, want %v", sine, got, want)
		}
	}

	// The last two edges are where the tangent, or that of the complement, is maxDirectTangent.
	hypotenuse := math.Hypot(1, maxDirectTangent)
	for _, edge := range []float64{0, 1, steepSine, maxDirectTangent / hypotenuse, 1 / hypotenuse} {
		below := edge
		above := edge
		for range 1000 {
			check(below)
			check(above)
			below = math.Nextafter(below, 0)
			above = math.Nextafter(above, 1)
		}
	}

	rng := rand.New(rand.NewPCG(1, 2))
	for range 1_000_000 {
		check(rng.Float64())
		small := math.Ldexp(rng.Float64(), -rng.IntN(60))
		check(small)
		check(1 - small)
	}
}
