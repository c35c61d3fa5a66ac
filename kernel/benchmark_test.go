package kernel

// These benchmarks time every kernel of every available table, on data that is in the cache:
//
//	go test ./kernel -run '^$' -bench . -benchtime 100ms
//
// scripts/estimate-neon traces them, with -short, which makes the largest inputs smaller.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/matrix"
)

// onEveryTable times a kernel that takes that many elements in a call.
func onEveryTable(b *testing.B, name string, elements int, call func(table *Table)) {
	for _, table := range Available() {
		b.Run(name+"/"+table.Name, func(b *testing.B) {
			for b.Loop() {
				call(table)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*elements), "ns/element")
			b.ReportMetric(float64(elements), "elements/op")
		})
	}
}

func manyOrFew() int {
	if testing.Short() {
		return 128
	}
	return 2048
}

func BenchmarkMatrix(b *testing.B) {
	b.Run("float64", benchmarkMatrix[float64])
	b.Run("float32", benchmarkMatrix[float32])
	b.Run("int32", benchmarkMatrix[int32])
	b.Run("int64", benchmarkMatrix[int64])
}

func benchmarkMatrix[E matrix.Element](b *testing.B) {
	const side = 48
	const n = side * side
	rng := rand.New(rand.NewPCG(31, 32))
	costs := make([]E, n)
	for k, x := range drawn(rng, n, 1e6) {
		costs[k] = E(x)
	}
	row := matrix.ValuesOf(costs)
	price := drawn(rng, n, 1e3)
	least := make([]float64, n)
	masks := make([]uint32, n/Lanes)
	var lanes [Lanes]float64
	p := &Packed{Stride: side, Costs: make([]float64, n), Price: make([]float64, side)}

	onEveryTable(b, "survey", n, func(table *Table) { table.Survey(row, 1, &lanes) })
	onEveryTable(b, "minima", n, func(table *Table) { table.Minima(row, 1, price, &lanes) })
	onEveryTable(b, "below", n, func(table *Table) { table.Below(row, 1, price, -0.98e6, masks, row) })
	onEveryTable(b, "lower", n, func(table *Table) { table.Lower(row, 1, 0, least) })
	onEveryTable(b, "firstUnder", n, func(table *Table) { table.FirstUnder(row, 1, price, -inf) })
	onEveryTable(b, "pack", n, func(table *Table) { table.Pack(p, row, side, side, 1, inf) })
	onEveryTable(b, "transpose", n, func(table *Table) { table.PackAcross(p, row, side, side, 1, inf) })
}

func BenchmarkRanks(b *testing.B) {
	lanes := [Lanes]float64(drawn(rand.New(rand.NewPCG(33, 34)), Lanes, 1))
	var ranks [Lanes]int64
	onEveryTable(b, "pairs", Lanes*Lanes, func(table *Table) { table.Ranks(&lanes, &ranks) })
}

// Every column is matched, so the search scans every row.
func BenchmarkSearch(b *testing.B) {
	const side = 48
	p := &Packed{
		Stride: side,
		Costs:  drawn(rand.New(rand.NewPCG(35, 36)), side*side, 1),
		Price:  make([]float64, side),
		Slack:  make([]float64, side),
		Steps:  make([]Step, side),
	}
	for col := range side {
		p.RowOfCol = append(p.RowOfCol, int32(col))
		p.Rank = append(p.Rank, Rank(col, true))
	}
	onEveryTable(b, "cells", side*side, func(table *Table) { table.Search(p, 0, side) })
}

// The rows are many, so that the CPU cannot learn the branches of the Go kernels.
func BenchmarkAuction(b *testing.B) {
	const length = 16
	rows := manyOrFew()
	rng := rand.New(rand.NewPCG(37, 38))
	a := Auction[float64]{Epsilon: 0.01, MaxGap: 1, Exit: inf, None: inf}
	var queue []int32
	for row := range int32(rows) {
		list := List[float64]{Costs: drawn(rng, length, 1), Bound: inf}
		for range length {
			list.Cols = append(list.Cols, rng.Int32N(int32(rows)))
		}
		a.Lists = append(a.Lists, list)
		queue = append(queue, row)
	}
	a.Price = make([]float64, rows)
	a.Holders = slices.Repeat([]int32{Unheld}, rows)
	outcomes := make([]int32, rows)

	onEveryTable(b, "BestTwo", rows*length, func(table *Table) {
		for _, list := range a.Lists {
			table.BestTwo(list.Cols, list.Costs, a.Price)
		}
	})
	onEveryTable(b, "bid", rows*length, func(table *Table) {
		clear(a.Price)
		Bid(table, &a, queue, outcomes)
	})
}

// The times of cosine and haversine include their finish.
func BenchmarkPoints(b *testing.B) {
	count := manyOrFew()
	rng := rand.New(rand.NewPCG(13, 14))
	out := make([]float64, tilePoints*count)
	for number, metricName := range metric.Names {
		m := metric.Metric(number)
		for _, dimensions := range []int{2, 3, 8} {
			name := fmt.Sprint(metricName, "/", dimensions)
			point := func(int) []float64 { return drawn(rng, dimensions, 0.5) }
			x := point(0)
			var laid Panels
			var band Band
			laid.Lay(count, dimensions, point)
			band.Lay(tilePoints, dimensions, point)
			onEveryTable(b, name+"/line", count, func(table *Table) { table.Distances(m, x, &laid, 0, count, out, 0) })
			onEveryTable(b, name+"/tile", len(out), func(table *Table) {
				table.BandDistances(m, &band, &laid, 0, count, out, count)
			})

			if CanBound(m) {
				boxes := drawn(rng, Boxes*(headerRows+rowsPerAxis*dimensions), 1)
				makeWidthsPositive(boxes)
				var bounds [Boxes]float64
				onEveryTable(b, name+"/bounds", Boxes, func(table *Table) { table.Bounds(m, x, boxes, &bounds) })
			}
		}
	}
}
