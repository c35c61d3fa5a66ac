package kernel

// These tests hold every CPU to the bits that amd64 gives. A result that was stored on one is verified on another.

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kmd-solver/kmd/internal/metric"
)

func hashOfBits(numbers []float64) uint64 {
	hash := fnv.New64a()
	for _, x := range numbers {
		hash.Write(binary.LittleEndian.AppendUint64(nil, math.Float64bits(x)))
	}
	return hash.Sum64()
}

// drawn returns n numbers within ±limit. It only multiplies, so they are the same on every CPU.
func drawn(rng *rand.Rand, n int, limit float64) []float64 {
	numbers := make([]float64, n)
	for k := range numbers {
		numbers[k] = float64(int64(rng.Uint64())) * 0x1p-63 * limit
	}
	return numbers
}

// embeddedPoints returns count points that suit the metric.
func embeddedPoints(t *testing.T, rng *rand.Rand, m metric.Metric, count int) (points [][]float64) {
	for range count {
		given := drawn(rng, 5, 10)
		if m == metric.Haversine {
			given = append(drawn(rng, 1, 90), drawn(rng, 1, 400)...)
		}
		point, problem := m.Embed(nil, given)
		if problem != "" {
			t.Fatalf("%v %s", given, problem)
		}
		points = append(points, point)
	}
	return points
}

func TestCostsHaveTheRecordedBits(t *testing.T) {
	const rows, cols = 20, 256
	recorded := [metricKinds]uint64{
		metric.Euclidean:   0x7fbe8895cc1612f3,
		metric.SqEuclidean: 0xf4951b253b80884f,
		metric.Cityblock:   0x1ad271accdf2019c,
		metric.Chebyshev:   0x2a6ca432a6ca2411,
		metric.Cosine:      0x896079f29978d7b3,
		metric.Dot:         0x2e63420ea75c9f66,
		metric.Haversine:   0xabb19c120f67e923,
	}
	for number, want := range recorded {
		m := metric.Metric(number)
		check := func(source string, costs []float64) {
			if got := hashOfBits(costs); got != want {
				t.Errorf("%s from %s: the hash is %#016x, want %#x", metric.Names[m], source, got, want)
			}
		}
		rng := rand.New(rand.NewPCG(17, 18))
		rowPoints := embeddedPoints(t, rng, m, rows)
		colPoints := embeddedPoints(t, rng, m, cols)

		costs := make([]float64, rows*cols)
		for k := range costs {
			costs[k] = m.Distance(rowPoints[k/cols], colPoints[k%cols])
		}
		check("Distance", costs)

		var band Band
		var laid Panels
		band.Lay(rows, len(rowPoints[0]), func(row int) []float64 { return rowPoints[row] })
		laid.Lay(cols, len(colPoints[0]), func(col int) []float64 { return colPoints[col] })
		for _, table := range Available() {
			clear(costs)
			table.BandDistances(m, &band, &laid, 0, cols, costs, cols)
			check(table.Name, costs)
		}
	}
}

func TestBoundsHaveTheRecordedBits(t *testing.T) {
	recorded := map[metric.Metric]uint64{
		metric.Euclidean:   0x716445eae5be245b,
		metric.SqEuclidean: 0x98bc88e29946ce87,
		metric.Cityblock:   0x08dd130e25f04de7,
		metric.Chebyshev:   0x0860758dd4fbae48,
	}
	for _, m := range boundedMetrics {
		for _, table := range Available() {
			rng := rand.New(rand.NewPCG(19, 20))
			var all []float64
			for trial := range 400 {
				x := drawn(rng, 1+trial%8, 3)
				boxes := drawn(rng, Boxes*(headerRows+rowsPerAxis*len(x)), 2)
				makeWidthsPositive(boxes)
				var bounds [Boxes]float64
				table.Bounds(m, x, boxes, &bounds)
				all = append(all, bounds[:]...)
			}
			if got := hashOfBits(all); got != recorded[m] {
				t.Errorf("%s from %s: the hash is %#016x, want %#x", metric.Names[m], table.Name, got, recorded[m])
			}
		}
	}
}
