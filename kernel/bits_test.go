package kernel

// These tests compare each table with the Go one, bit for bit, on the numbers that instruction sets treat differently.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/matrix"
)

var (
	minusZero     = math.Copysign(0, -1)
	signallingNaN = math.Float64frombits(0x7FF0_0000_0000_0001)
	finiteNumbers = []float64{0, minusZero, 1, -1, 2.5, -1e90, 0x1p-1040}
	oddNumbers    = append([]float64{inf, -inf, math.NaN(), -math.NaN(), signallingNaN}, finiteNumbers...)
)

// awkward returns n guarded numbers. They are the two zeros and a few others, so that the zeros often tie for an
// extreme. In some calls the others are rare, so that they are seen alone.
func awkward(t *testing.T, rng *rand.Rand, others []float64, n, gap int) []float64 {
	pick := func(from []float64) float64 { return from[rng.IntN(len(from))] }
	few := []float64{pick(others), pick(others), pick(others)}[:1+rng.IntN(3)]
	rarity := []int{2, 8, n + 1}[rng.IntN(3)]
	numbers := guarded[float64](t, n, gap)
	for k := range numbers {
		numbers[k] = pick([]float64{0, minusZero})
		if rng.IntN(rarity) == 0 {
			numbers[k] = pick(few)
		}
	}
	return numbers
}

// awkwardCosts is awkward for any element type. In place of what it cannot hold, an integer gets one of its extremes.
func awkwardCosts[E matrix.Element](t *testing.T, rng *rand.Rand, n, gap int) matrix.Values {
	costs := guarded[E](t, n, gap)
	values := matrix.ValuesOf(costs)
	extremes := map[matrix.Type][]int64{
		matrix.Int32: {math.MinInt32, math.MaxInt32},
		matrix.Int64: {math.MinInt64, math.MaxInt64, 1<<53 + 1, -(1<<53 + 3)},
	}[values.Type()]
	for k, x := range awkward(t, rng, oddNumbers, n, 0) {
		if extremes == nil || math.Abs(x) < 10 {
			costs[k] = E(x)
		} else {
			costs[k] = E(extremes[rng.IntN(len(extremes))])
		}
	}
	return values
}

// checkAgainstGo compares what the tables give as text, which tells any two numbers apart, +0 and −0 too.
func checkAgainstGo(t *testing.T, results func(table *Table) []any) {
	t.Helper()
	want := fmt.Sprint(results(&portable))
	for _, table := range assemblyTables() {
		if got := fmt.Sprint(results(table)); got != want {
			t.Fatalf("%s:\n got %s\nwant %s", table.Name, got, want)
		}
	}
}

// eitherZeroOnX86 allows for the two exceptions in the package's comment.
func eitherZeroOnX86(numbers ...float64) []float64 {
	numbers = slices.Clone(numbers)
	for k, x := range numbers {
		if x == 0 && runtime.GOARCH == "amd64" {
			numbers[k] = 0
		}
	}
	return numbers
}

func testRowBits[E matrix.Element](t *testing.T) {
	rng := rand.New(rand.NewPCG(21, 22))
	for trial := range 4 * 140 {
		n := trial / 4
		row := awkwardCosts[E](t, rng, n, trial%4)
		price := awkward(t, rng, oddNumbers, n, trial%4)
		sign := []float64{1, -1, 0.25}[rng.IntN(3)]
		limit := []float64{0, minusZero, -1, inf, -inf}[rng.IntN(5)]
		least := guarded[float64](t, n, trial%4)
		masks := guarded[uint32](t, (n+Lanes-1)/Lanes, 0)
		lanes := &guarded[[Lanes]float64](t, 1, 0)[0]
		ranks := &guarded[[Lanes]int64](t, 1, 0)[0]

		checkAgainstGo(t, func(table *Table) []any {
			surveyed := table.Survey(row, sign, lanes)
			surveyedLanes := *lanes
			table.Minima(row, sign, price, lanes)
			table.Ranks(lanes, ranks)
			table.Below(row, sign, price, limit, masks, row)
			copy(least, price)
			table.Lower(row, sign, limit, least)
			return []any{surveyed, surveyedLanes, *lanes, *ranks, masks, least, table.FirstUnder(row, sign, price, limit)}
		})
	}
}

func testPackedBits[E matrix.Element](t *testing.T) {
	rng := rand.New(rand.NewPCG(23, 24))
	for trial := range 4 * 40 {
		cols := 1 + trial/4
		rows := 1 + rng.IntN(11)
		costs := awkwardCosts[E](t, rng, rows*cols, trial%4)
		sign := []float64{1, -1}[rng.IntN(2)]
		ceiling := []float64{inf, 1, 0, minusZero}[rng.IntN(4)]
		p := &Packed{Stride: Stride(cols)}
		p.Costs = guarded[float64](t, rows*p.Stride, 0)
		p.Price = guarded[float64](t, p.Stride, 0)

		checkAgainstGo(t, func(table *Table) []any {
			table.PackAcross(p, costs, rows, cols, sign, ceiling)
			across := slices.Clone(p.Costs)
			table.Pack(p, costs, rows, cols, sign, ceiling)
			return []any{across, p.Costs, eitherZeroOnX86(p.Price...)}
		})
	}
}

func TestAwkwardCostsOfEveryType(t *testing.T) {
	for name, tests := range map[string][2]func(*testing.T){
		"float64": {testRowBits[float64], testPackedBits[float64]},
		"float32": {testRowBits[float32], testPackedBits[float32]},
		"int32":   {testRowBits[int32], testPackedBits[int32]},
		"int64":   {testRowBits[int64], testPackedBits[int64]},
	} {
		t.Run(name+"/rows", tests[0])
		t.Run(name+"/packed", tests[1])
	}
}

// A packed matrix has no NaN, and its prices are finite.
func TestSearchOnAwkwardCosts(t *testing.T) {
	rng := rand.New(rand.NewPCG(25, 26))
	for trial := range 200 {
		n := Stride(1 + trial%32)
		p := &Packed{
			Stride:   n,
			Costs:    awkward(t, rng, append([]float64{inf}, finiteNumbers...), n*n, trial%2),
			Price:    awkward(t, rng, finiteNumbers, n, trial%2),
			Slack:    guarded[float64](t, n, trial%2),
			RowOfCol: guarded[int32](t, n, 0),
			Rank:     guarded[float64](t, n, 0),
			Steps:    guarded[Step](t, n, 0),
		}
		for col, row := range rng.Perm(n) {
			isMatched := row != 0 && p.Costs[row*n+col] < inf
			p.Rank[col] = Rank(col, isMatched)
			p.RowOfCol[col] = -1
			if isMatched {
				p.RowOfCol[col] = int32(row)
			}
		}
		limit := 1 + rng.IntN(n)
		checkAgainstGo(t, func(table *Table) []any { return []any{table.Search(p, 0, limit), p.Slack} })
	}
}

func TestAuctionOnAwkwardCosts(t *testing.T) {
	const rows, cols = 15, 6
	rng := rand.New(rand.NewPCG(27, 28))
	for trial := range 150 {
		a := Auction[float64]{Epsilon: 0.25, MaxGap: 5, Exit: []float64{inf, 0, minusZero}[trial%3], None: inf}
		a.Lists = make([]List[float64], rows)
		price := awkward(t, rng, append([]float64{-inf}, finiteNumbers...), cols+rows, 0)
		queue := guarded[int32](t, rows, 0)
		for row := range a.Lists {
			list := &a.Lists[row]
			list.Cols = guarded[int32](t, rng.IntN(12), 0)
			for k := range list.Cols {
				list.Cols[k] = rng.Int32N(cols)
			}
			list.Costs = awkward(t, rng, oddNumbers, len(list.Cols), 0)
			list.Bound = []float64{inf, 0, minusZero, 1}[rng.IntN(4)]
			queue[row] = int32(row)

			checkAgainstGo(t, func(table *Table) []any {
				at, best, second := table.BestTwo(list.Cols, list.Costs, price)
				return []any{at, best, eitherZeroOnX86(second)}
			})
		}

		checkAgainstGo(t, func(table *Table) []any {
			a.Price = slices.Clone(price)
			a.Holders = slices.Repeat([]int32{Unheld}, len(price))
			outcomes := make([]int32, rows)
			return []any{outcomes[:Bid(table, &a, queue, outcomes)], a.Price, a.Holders}
		})
	}
}

func TestAwkwardPoints(t *testing.T) {
	const rows, cols = tilePoints + 1, 2 * linePoints
	rng := rand.New(rand.NewPCG(29, 30))
	for trial := range 50 * metricKinds {
		m := metric.Metric(trial % metricKinds)
		dimensions := 1 + rng.IntN(5)
		points := func(count int) []float64 { return awkward(t, rng, finiteNumbers, count*dimensions, trial%2) }
		band := Band{tiles: points(tilePoints), rest: points(1)}
		laid := Panels{dimensions: dimensions, data: points(cols)}
		costs := guarded[float64](t, rows*cols, trial%2)
		checkAgainstGo(t, func(table *Table) []any {
			table.BandDistances(m, &band, &laid, 0, cols, costs, cols)
			return []any{costs}
		})

		if !CanBound(m) {
			continue
		}
		boxes := awkward(t, rng, finiteNumbers, Boxes*(headerRows+rowsPerAxis*dimensions), trial%2)
		makeWidthsPositive(boxes)
		bounds := &guarded[[Boxes]float64](t, 1, 0)[0]
		checkAgainstGo(t, func(table *Table) []any {
			table.Bounds(m, band.rest, boxes, bounds)
			return []any{*bounds}
		})
	}
}
