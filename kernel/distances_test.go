package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kmd-solver/kmd/internal/metric"
)

func TestDistancesAreTheMetricsToTheBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	var laid Panels
	var band Band
	for trial := range 300 {
		m := metric.Metric(trial % len(metric.Names))
		dimensions := 1 + rng.IntN(9)
		rows := 1 + rng.IntN(20)
		cols := 1 + rng.IntN(50)
		padded := (cols + 15) &^ 15
		points := guarded[float64](t, (cols+rows)*dimensions, 0)
		for k := range points {
			points[k] = rng.NormFloat64() / 3
		}
		colPoint := func(col int) []float64 { return points[col*dimensions:][:dimensions] }
		rowPoint := func(row int) []float64 { return colPoint(cols + row) }
		laid.Lay(cols, dimensions, colPoint)
		band.Lay(rows, dimensions, rowPoint)

		for _, table := range Available() {
			byLines := guarded[float64](t, rows*padded, 0)
			byTiles := guarded[float64](t, rows*padded, 0)
			table.Distances(m, points[cols*dimensions:], &laid, 0, padded, byLines, padded)
			table.BandDistances(m, &band, &laid, 0, padded, byTiles, padded)
			for k := range byLines {
				other := make([]float64, dimensions) // The padding is at the origin.
				if k%padded < cols {
					other = colPoint(k % padded)
				}
				want := m.Distance(rowPoint(k/padded), other)
				if byLines[k] != want || byTiles[k] != want {
					t.Fatalf("%s, %s: got %v and %v, want %v", table.Name, metric.Names[m], byLines[k], byTiles[k], want)
				}
			}
		}
	}
}

// squaredChords returns sums that try each range of the arcsine, alone in a vector and mixed with the others.
func squaredChords() (sums []float64) {
	// The arcsine changes its method at a sine of 0.7, and where the tangent or its reciprocal is 0.66.
	hypotenuse := math.Hypot(1, 0.66)
	for _, sine := range []float64{0, 0.66 / hypotenuse, 0.7, 1 / hypotenuse, 1} {
		below := 4 * sine * sine
		above := below
		for range 1024 {
			sums = append(sums, below, above)
			below = math.Nextafter(below, 0)
			above = math.Nextafter(above, inf)
		}
	}

	const draws = 1 << 20
	rng := rand.New(rand.NewPCG(11, 12))
	for k := range draws {
		sums = append(sums, 4.01*(float64(k)+rng.Float64())/draws)
	}
	for range draws / 2 {
		small := math.Ldexp(rng.Float64(), -rng.IntN(60))
		sums = append(sums, small, 4-small, 4*rng.Float64(), 4*rng.Float64())
	}
	return sums
}

func TestSumsAreFinishedToTheBit(t *testing.T) {
	sums := squaredChords()
	costs := guarded[float64](t, len(sums), 0)
	for _, m := range []metric.Metric{metric.Cosine, metric.Haversine} {
		for _, table := range Available() {
			copy(costs, sums)
			table.finish[m](&costs[0], len(costs))
			for k, got := range costs {
				want := m.Finish(sums[k])
				if math.Float64bits(got) != math.Float64bits(want) {
					t.Fatalf("%s, %s of %v: got %v, want %v", table.Name, metric.Names[m], sums[k], got, want)
				}
			}
		}
	}
}
