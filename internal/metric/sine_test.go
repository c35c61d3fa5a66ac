//go:build amd64 && !amd64.v3

// On other targets Go may fuse the operations of math.Sincos, which changes its last bit.

package metric

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSineAndCosineHaveTheBitsOfMathSincos(t *testing.T) {
	check := func(degrees float64) {
		sine, cosine := sineAndCosine(degrees)
		wantSine, wantCosine := math.Sincos(degrees * radiansPerDegree)
		if math.Float64bits(sine) != math.Float64bits(wantSine) || cosine != wantCosine {
			t.Fatalf("sineAndCosine(%v) = %v, %v, want %v, %v", degrees, sine, cosine, wantSine, wantCosine)
		}
	}

	// The number of quarter turns changes at every other one of these edges, and a sign at the rest.
	for edge := -360.0; edge <= 360; edge += 45 {
		below := edge
		above := edge
		for range 1000 {
			check(below)
			check(above)
			below = math.Nextafter(below, -360)
			above = math.Nextafter(above, 360)
		}
	}

	check(math.Copysign(0, -1))
	rng := rand.New(rand.NewPCG(3, 4))
	for range 1_000_000 {
		degrees := 720*rng.Float64() - 360
		check(degrees)
		check(math.Ldexp(degrees, -rng.IntN(60)))
	}
}
