package kernel

import (
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"
	"unsafe"

	"github.com/kmd-solver/kmd/matrix"
)

// guarded returns n elements that end gap elements before a page that cannot be touched.
func guarded[E any](t *testing.T, n, gap int) []E {
	size, page := int(unsafe.Sizeof(*new(E))), os.Getpagesize()
	usable := ((n+gap)*size/page + 1) * page
	memory := fenced(t, usable, page)
	return unsafe.Slice((*E)(unsafe.Pointer(&memory[usable-(n+gap+1)*size])), n+1)[1:]
}

func randomCosts[E matrix.Element](rng *rand.Rand, costs []E) matrix.Values {
	values := matrix.ValuesOf(costs)
	odd := []float64{inf, math.NaN()}[:rng.IntN(3)]
	for k := range costs {
		costs[k] = E(rng.Float64()*40 - 20)
		switch rare := rng.IntN(20) == 0; {
		case rare && values.Type() == matrix.Int64:
			costs[k] = E(int64(rng.Uint64()))
		case rare && values.Type() <= matrix.Float32 && len(odd) > 0:
			costs[k] = E(odd[rng.IntN(len(odd))])
		}
	}
	return values
}

type rowResults struct {
	Range            Range
	Surveyed, Minima [Lanes]float64
	Ranks            [Lanes]int64
	Masks            []uint32
	Least            []float64
	First            int
}

// byDefinition computes what the row kernels should, in the plainest way.
func byDefinition(row matrix.Values, sign float64, price []float64, limit float64) rowResults {
	n := row.Len()
	want := rowResults{
		Range:    EmptyRange(),
		Surveyed: emptyLanes,
		Minima:   emptyLanes,
		Masks:    make([]uint32, (n+31)/32),
		Least:    slices.Clone(price),
		First:    n,
	}
	for col := range n {
		cost := sign * row.Float(col)
		value := cost - price[col]
		if math.IsNaN(cost) || value < limit {
			want.First = min(want.First, col/32*32)
		}
		if math.IsNaN(cost) {
			want.Range.HasNaN = true
			continue
		}
		want.Range.Add(Range{Least: cost, MostFinite: -inf, HasInf: cost == inf})
		if cost < inf {
			want.Range.MostFinite = max(want.Range.MostFinite, cost)
		}
		want.Surveyed[col%32] = min(want.Surveyed[col%32], cost)
		want.Minima[col%32] = min(want.Minima[col%32], value)
		want.Least[col] = min(price[col], cost-limit)
		if value <= limit {
			want.Masks[col/32] |= 1 << (col % 32)
		}
	}
	sorted := slices.Sorted(slices.Values(want.Minima[:]))
	for lane, least := range want.Minima {
		want.Ranks[lane] = int64(slices.Index(sorted, least))
	}
	return want
}

func testRows[E matrix.Element](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := range 140 {
		for gap := range 16 {
			row, price := randomCosts(rng, guarded[E](t, n, gap)), guarded[float64](t, n, gap)
			for col := range price {
				price[col] = float64(rng.IntN(9))
			}
			sign, limit := float64(1-gap%2*2), float64(rng.IntN(30)-30)
			want := byDefinition(row, sign, price, limit)
			for _, table := range Available() {
				got := rowResults{Masks: guarded[uint32](t, (n+31)/32, 0), Least: guarded[float64](t, n, 0)}
				copy(got.Least, price)
				got.Range = table.Survey(row, sign, &got.Surveyed)
				table.Minima(row, sign, price, &got.Minima)
				table.Ranks(&got.Minima, &got.Ranks)
				table.Below(row, sign, price, limit, got.Masks, row)
				table.Lower(row, sign, limit, got.Least)
				got.First = table.FirstUnder(row, sign, price, limit)
				if !reflect.DeepEqual(got, want) {
					t.Fatalf("%s, %d columns:\n got %v\nwant %v", table.Name, n, got, want)
				}
			}
		}
	}
}

func testPacked[E matrix.Element](t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for cols := 1; cols < 70; cols++ {
		rows, stride := 1+rng.IntN(cols), Stride(cols)
		costs := randomCosts(rng, guarded[E](t, rows*cols, cols%3))
		var want []any
		for _, table := range slices.Backward(Available()) {
			p := &Packed{
				Stride:   stride,
				Costs:    guarded[float64](t, rows*stride, 0),
				Price:    guarded[float64](t, stride, 0),
				Slack:    guarded[float64](t, stride, 0),
				RowOfCol: guarded[int32](t, stride, 0),
				Rank:     guarded[float64](t, stride, 0),
				Steps:    guarded[Step](t, rows, 0),
			}
			table.PackAcross(p, costs, rows, cols, -1, []float64{inf, 7}[cols%2])
			across := slices.Clone(p.Costs)
			table.Pack(p, costs, rows, cols, 1, []float64{inf, 7}[cols%2])
			got := []any{across, p.Costs, slices.Clone(p.Price)}
			for col := range stride {
				p.Price[col], p.RowOfCol[col], p.Rank[col] = float64(col%3), -1, Rank(col, false)
				if col < rows-1 && p.Costs[(col+1)*stride+col] < inf {
					p.RowOfCol[col], p.Rank[col] = int32(col+1), Rank(col, true)
				}
			}
			got = append(got, table.Search(p, 0, rows))
			if want == nil {
				want = got
			} else if !reflect.DeepEqual(got, want) {
				t.Fatalf("%s, %d columns:\n got %v\nwant %v", table.Name, cols, got, want)
			}
		}
	}
}

func TestEveryKernelOnEveryType(t *testing.T) {
	for name, tests := range map[string][2]func(*testing.T){
		"float64": {testRows[float64], testPacked[float64]}, "float32": {testRows[float32], testPacked[float32]},
		"int32": {testRows[int32], testPacked[int32]}, "int64": {testRows[int64], testPacked[int64]},
	} {
		t.Run(name+"/rows", tests[0])
		t.Run(name+"/packed", tests[1])
	}
}

func TestBestTwo(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	price := []float64{0, 1, -2, -inf, 3}
	for n := range 70 {
		cols, costs, values := guarded[int32](t, n, 0), guarded[float64](t, n, 0), []float64{inf, inf}
		for k := range cols {
			cols[k], costs[k] = rng.Int32N(5), float64(rng.IntN(30))
			values = append(values, costs[k]-price[cols[k]])
		}
		sorted := slices.Sorted(slices.Values(values))
		wantAt := max(-1, slices.Index(values, sorted[0])-2)
		for _, table := range Available() {
			at, best, second := table.BestTwo(cols, costs, price)
			if at != wantAt || best != sorted[0] || second != sorted[1] {
				t.Fatalf("%s: got %d, %g, %g for %v", table.Name, at, best, second, values[2:])
			}
		}
	}
}

func TestBidAgreesWithGo(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for n := range 120 {
		rows, cols := 1+n%40, 1+rng.IntN(20)
		a := Auction[float64]{Epsilon: 0.3, MaxGap: 5, Exit: inf, None: inf}
		for range rows {
			length := rng.IntN(n + 1)
			list := List[float64]{
				Cols:  guarded[int32](t, length, 0),
				Costs: guarded[float64](t, length, 0),
				Bound: []float64{inf, 3}[rng.IntN(2)],
			}
			for k := range length {
				list.Cols[k], list.Costs[k] = rng.Int32N(int32(cols)), float64(rng.IntN(30))
			}
			a.Lists = append(a.Lists, list)
		}
		if n%3 == 0 {
			a.Exit, cols = 4, cols+rows
		}
		queue := guarded[int32](t, rows, 0)
		for k, row := range rng.Perm(rows) {
			queue[k] = int32(row)
		}
		var want []any
		for _, table := range slices.Backward(Available()) {
			a.Price, a.Holders = guarded[float64](t, cols, 0), guarded[int32](t, cols, 0)
			for col := range cols {
				a.Price[col], a.Holders[col] = -float64(col%3), int32(col%4-2)
			}
			outcomes := guarded[int32](t, rows, 0)
			got := []any{outcomes[:Bid(table, &a, queue, outcomes)], a.Price, a.Holders}
			if want != nil && !reflect.DeepEqual(got, want) {
				t.Fatalf("%s, case %d: got %v, want %v", table.Name, n, got, want)
			}
			want = got
		}
	}
}
