// Package kernel holds the solver's hot loops, which it calls kernels. A Table has one implementation of each:
// in AVX-512, in AVX2, in NEON or in Go. All tables give the same bits, with two exceptions: where +0 and −0 tie,
// those for x86 may give the other zero in the prices of Pack and as the second value of BestTwo.
//
// The kernels share these terms:
//
//   - A column's price is its dual variable.
//   - A cell's value is sign × cost − price, in float64. That is its reduced cost but for the row's dual, which is
//     the same along a row. The sign is a power of two, negated to maximize, so the product is exact.
//   - A block is Lanes neighbouring columns of a row. A lane is the columns with the same number modulo Lanes.
//   - NaN counts as a forbidden pair, unless a kernel says otherwise. Coordinates of points must be finite.
//   - Of +0 and −0, a lane's minimum is the one that comes first.
//
// The kernels for a dense row are in rows.go, those for a small matrix in packed.go, those for an auction in bid.go,
// and those for points in distances.go, bounds.go and bounds_linear.go. The program in asm/gen generates the assembly.
//
// The package serves kmd's engines. Programs choose a table through assign.Options.
package kernel

import (
	"fmt"
	"math"
	"strings"

	"github.com/kmd-solver/kmd/internal/kernels"
)

// Lanes is the number of classes, by column modulo Lanes, in which minima are taken.
// It is also the number of columns in one mask.
const Lanes = 32

// elementTypes is the number of values of matrix.Type.
const elementTypes = 4

var inf = math.Inf(1)

// Table is one implementation of every kernel. Its fields take bare pointers, as the assembly does,
// and its methods take slices and call them.
type Table struct {
	// Name is avx512, avx2, neon or go.
	Name string
	// BestTwo finds the two least values of a sparse row, and the position of the least.
	// It is the function of that name, for float64.
	BestTwo func(cols []int32, costs, price []float64) (at int, best, second float64)

	// rows read a dense matrix in place. There is a set for each matrix.Type.
	rows [elementTypes]rowKernels
	// bid runs one round of an auction on floats. It is nil in the Go table, for which Bid uses the generic code.
	bid bidKernel
	// distances compute the costs between points. There is a pair for each metric.Sum.
	distances [sumKinds]distanceKernels
	// finish turns sums into costs. There is one for each metric that the distance kernels do not finish themselves.
	finish [metricKinds]finishKernel
	// bounds give a lower bound on the values in each of several boxes of points.
	// Some metrics have none.
	bounds [metricKinds]boundKernel
	// ranks counts, for each lane, the lanes that are smaller.
	ranks func(lanes *[Lanes]float64, ranks *[Lanes]int64)
	// search finds a shortest augmenting path in a small matrix, by Dijkstra's algorithm.
	search searchKernel
}

// rowKernels are the kernels of one element type. The first five read the n elements at row. In assembly n must be a
// positive multiple of Lanes, so Table's methods give the rest of a row to Go.
type rowKernels struct {
	// survey sets each lane to its least sign × cost, and returns the least of all and the greatest finite one.
	// most is +Inf if a cell is, and poison is NaN if a cell is. Otherwise those two mean nothing.
	survey func(row *byte, n int, sign float64, lanes *[Lanes]float64) (least, most, mostFinite, poison float64)
	// minima sets each lane to its least value.
	minima func(row *byte, n int, sign float64, price *float64, lanes *[Lanes]float64)
	// below writes a bit for each column, which is set if its value is at most limit. It prefetches the row at ahead.
	below func(row *byte, n int, sign float64, price *float64, limit float64, masks *uint32, ahead *byte)
	// lower sets least[col] to sign × cost − dual, wherever that is smaller.
	lower func(row *byte, n int, sign, dual float64, least *float64)
	// firstUnder returns the start of the first block with NaN or a value under limit, or n if there is none.
	firstUnder func(row *byte, n int, sign float64, price *float64, limit float64) int

	// pack copies rows of n elements to packed, stride apart, as min(sign × cost, ceiling).
	// It lowers least[col] to each cell's excess over the minimum of its row.
	pack func(row *byte, n int, sign, ceiling float64, rows int, packed *float64, stride int, least *float64)
	// transpose makes the same copy from a matrix that is stored as columns of n elements. It finds no minima.
	transpose func(col *byte, n int, sign, ceiling float64, cols int, packed *float64, stride int)
}

var available = append(assemblyTables(), &portable)

// Available lists the tables that this CPU and build can run, fastest first.
func Available() []*Table { return available }

// Choose returns the table of that name, or the fastest for "auto" or "".
func Choose(name string) (*Table, error) {
	fastest := available[0]
	if name == "" || name == "auto" {
		return fastest, nil
	}
	for _, table := range available {
		if name == table.Name {
			return table, nil
		}
	}

	if kernels.Known(name) {
		return nil, fmt.Errorf("`kernel` %s: this CPU or build does not have it; the fastest here is %s",
			name, fastest.Name)
	}
	last := len(kernels.Names) - 1
	return nil, fmt.Errorf("`kernel` %q is unknown: choose auto, %s or %s",
		name, strings.Join(kernels.Names[:last], ", "), kernels.Names[last])
}
