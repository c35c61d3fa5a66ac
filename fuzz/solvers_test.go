package fuzz

import (
	"math"
	"slices"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

// dice spends one fuzzed number on many choices.
type dice uint64

func oneOf[T any](d *dice, choices ...T) T {
	n := dice(len(choices))
	choice := choices[*d%n]
	*d /= n
	return choice
}

// numbers stretches the data to n numbers, with some from the palette.
func numbers(n int, data []byte, sign float64, palette ...float64) []float64 {
	values := make([]float64, n)
	for k := range values {
		b := int(data[(k+k/len(data)*int(data[0]))%len(data)])
		values[k] = sign * float64(b) / 7
		if 255-b < len(palette) {
			values[k] = sign * palette[255-b]
		}
	}
	return values
}

// withoutGreat leaves out the cells above 20.
func withoutGreat(rows, cols int, cells []float64) matrix.Matrix {
	offsets, indices, values := make([]int64, rows+1), []int32{}, []float64{}
	for k, cell := range cells {
		if math.Abs(cell) <= 20 {
			indices, values = append(indices, int32(k%cols)), append(values, cell)
		}
		offsets[k/cols+1] = int64(len(values))
	}
	return matrix.Sparse(rows, cols, offsets, indices, values)
}

func someCosts(d *dice, rows, cols int, data []byte, sign float64) matrix.Matrix {
	cells := numbers(rows*cols, data, sign, math.Inf(1), 1e32, 1e9, 1e-9, 0.1, -0.3)
	switch oneOf(d, "dense", "sparse", "points") {
	case "sparse":
		return withoutGreat(rows, cols, cells)
	case "points":
		dimensions, places := oneOf(d, 2, 1, 3), numbers(9*(rows+cols), data, 1, 1e9, 1e-9, -0.3)
		// Three times as many, so that some are too many to be written out.
		metric := oneOf(d, "euclidean", "sqeuclidean", "cityblock", "chebyshev", "dot")
		return matrix.Between(places[:3*rows*dimensions], places[9*rows:][:3*cols*dimensions], dimensions, metric)
	}
	m := matrix.Dense(rows, cols, cells)
	m.ColumnMajor = oneOf(d, false, true)
	return m
}

func FuzzSolversAgainstVerify(f *testing.F) {
	for picks := range uint32(40) {
		f.Add(uint8(3), uint8(4), picks*picks*picks*40_503, picks, []byte{1, 200, 37, 255, 9})
		f.Add(uint8(90), uint8(90), picks*picks*picks*30_011, picks,
			[]byte("some longer text, for shortlists and shards"))
	}
	f.Fuzz(func(t *testing.T, rows, cols uint8, rules, form uint32, data []byte) {
		if len(data) == 0 {
			return
		}
		d, shape := dice(rules), dice(form)
		sign, last := oneOf(&d, 1.0, -1.0), int(data[len(data)-1])
		m := someCosts(&shape, int(rows), int(cols), data, sign)
		o := assign.Options{
			Maximize: sign < 0, Threads: 1, Shards: oneOf(&d, 0, 1, 2, 3), Approximate: oneOf(&d, false, true),
			Threshold: oneOf(&d, nil, new(sign*float64(last)/7)), Seed: oneOf(&d, nil, &last),
		}
		if m.IsSparse() {
			o.MissingCost = oneOf(&d, nil, new(sign*float64(data[0])/7))
		}
		switch oneOf(&d, "all", "partial", "unmatched", "count") {
		case "partial":
			o.Partial = true
		case "unmatched":
			o.UnmatchedCost = new(float64(int8(data[0])) / 9)
		case "count":
			o.PairCount = &last
		}
		o.Bottleneck = oneOf(&d, false, o.UnmatchedCost == nil)
		if oneOf(&d, false, true) {
			for _, b := range slices.Repeat(data, m.Rows)[:m.Rows] {
				o.RowMax = append(o.RowMax, int(b%4))
			}
			o.ColMin, o.ColMax = []int{oneOf(&d, 0, 1)}, []int{oneOf(&d, 1, 2, 5, 40)}
		} else if !o.Partial && o.PairCount == nil && !o.Bottleneck {
			o.Best = oneOf(&d, 0, 2, 30)
		}
		if err := prove(t, m, o); err != nil {
			t.Fatal(err)
		}
	})
}
