package assign

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/matrix"
)

// drawMasses draws one of the kinds that users have. The first three are whole.
func drawMasses(rng *rand.Rand, kind, count int) []float64 {
	masses := make([]float64, count)
	sum := 0.0
	for k := range masses {
		masses[k] = [...]float64{
			float64(rng.IntN(4)),
			1,
			float64(rng.Int64N(1 << 53)),
			1,
			rng.Float64(),
			float64(rng.IntN(4)),
			math.Pow(10, -30*rng.Float64()),
			rng.Float64(),
		}[kind]
		sum += masses[k]
	}
	for k := range masses {
		if kind > 2 && sum > 0 {
			masses[k] /= sum
		}
		if kind == 7 {
			masses[k] = float64(float32(masses[k]))
		}
	}
	return masses
}

const massKinds = 8

// addMasses puts masses in the place of the limits, and of the goals that exclude them.
func (p *problem) addMasses(rng *rand.Rand) {
	o := &p.options
	o.RowMin, o.RowMax, o.ColMin, o.ColMax = nil, nil, nil, nil
	o.PairCount, o.Bottleneck, o.Best = nil, false, 0
	kind := rng.IntN(massKinds)
	o.RowMass = drawMasses(rng, kind, max(1, p.rows))
	if rng.IntN(4) == 0 {
		kind = rng.IntN(massKinds)
	}
	o.ColMass = drawMasses(rng, kind, max(1, p.cols))
	switch rng.IntN(12) {
	case 0:
		o.ColMass = nil
	case 1:
		o.RowMass = nil
	case 2:
		o.ColMass[0] = 1e30
	}
	if o.fullSize() && rng.IntN(4) == 0 {
		moved := 0.0
		for _, mass := range o.RowMass {
			moved += mass * float64(rng.IntN(2))
		}
		o.MovedMass = &moved
	}
}

// copies is a problem with whole masses as one without: each row and column has a copy for each unit.
func (p problem) copies() problem {
	expanded := problem{whole: p.whole, options: p.options}
	for row, line := range p.costs {
		var wide []float64
		for col, cost := range line {
			wide = append(wide, slices.Repeat([]float64{cost}, int(p.options.ColMass[col]))...)
		}
		expanded.costs = append(expanded.costs, slices.Repeat([][]float64{wide}, int(p.options.RowMass[row]))...)
	}
	expanded.rows = len(expanded.costs)
	for _, mass := range p.options.ColMass {
		expanded.cols += int(mass)
	}
	o := &expanded.options
	if o.MovedMass != nil {
		o.PairCount = new(int(*o.MovedMass))
	}
	o.RowMass, o.ColMass, o.MovedMass = nil, nil, nil
	return expanded
}

func TestWholeMassesAgreeWithCopies(t *testing.T) {
	eachSeed(t, 1500, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, 12)
		if p.rows == 0 || p.cols == 0 {
			return
		}
		p.options.RowMass = drawMasses(rng, 0, p.rows)
		p.options.ColMass = drawMasses(rng, rng.IntN(2), p.cols)
		if p.options.fullSize() && rng.IntN(3) == 0 {
			p.options.MovedMass = new(float64(rng.IntN(p.rows + 2)))
		}
		expanded := p.copies()
		want := solveAndVerify(t, new(Solver), expanded.forms(rng)["rows"], expanded.options, name)
		for form, m := range p.forms(rng) {
			if got := solveAndVerify(t, new(Solver), m, p.options, name+" "+form); !near(got, want) {
				t.Fatalf("%s %s: got %v, want %v", name, form, got, want)
			}
		}
	})
}

func TestMassesOfEveryKindAreProvenAndMakeAForest(t *testing.T) {
	var s Solver
	eachSeed(t, 2000, func(rng *rand.Rand, name string) {
		p := randomProblem(rng, []int{4, 4, 4, 20, 20, 20, 20, 20, 20, 260}[rng.IntN(10)])
		if rng.IntN(4) == 0 {
			p.addGoals(rng, rng.Float64)
		}
		p.addMasses(rng)
		if p.options.UnmatchedCost != nil && rng.IntN(4) == 0 {
			p.options.UnmatchedCost = new(1e12 * p.options.sign())
		}
		m := p.forms(rng)[[]string{"rows", "columns", "sparse"}[rng.IntN(3)]]
		if rng.IntN(6) == 0 {
			p.options.MissingCost = nil
			m = randomPoints(rng, 3*p.rows, 3*p.cols)
			p.rows, p.cols = m.Rows, m.Cols
			p.addMasses(rng)
		}
		solveAndVerify(t, &s, m, p.options, name)
		if pairs := len(s.result.Pairs); pairs > max(0, p.rows+p.cols-1) {
			t.Fatalf("%s: %d pairs for %d x %d", name, pairs, p.rows, p.cols)
		}
	})
}

// The masses are the sums of a plan, which they miss by rounding. A crumb on a filler would be most of the total.
func TestRoundedMassesNeitherPayFillersNorConflict(t *testing.T) {
	eachSeed(t, 400, func(rng *rand.Rand, name string) {
		const size, blocks = 30, 6
		filler := []float64{1e30, inf}[rng.IntN(2)]
		o := Options{RowMass: make([]float64, size), ColMass: make([]float64, size), Duals: true}
		cells := slices.Repeat([]float64{filler}, size*size)
		planTotal := 0.0
		for k := range cells {
			if row, col := k/size, k%size; row%blocks == col%blocks {
				amount := rng.Float64()
				cells[k] = 1e-9 * rng.Float64()
				o.RowMass[row] += amount
				o.ColMass[col] += amount
				planTotal += amount * cells[k]
			}
		}
		if rng.IntN(3) == 0 {
			for k := range size {
				o.RowMass[k], o.ColMass[k] = float64(float32(o.RowMass[k])), float64(float32(o.ColMass[k]))
			}
		}
		var s Solver
		if total := solveAndVerify(t, &s, matrix.Dense(size, size, cells), o, name); total > planTotal {
			t.Fatalf("%s: the total is %v, and a plan has %v", name, total, planTotal)
		}
		if s.result.Notes != nil {
			t.Fatalf("%s: %v", name, s.result.Notes)
		}
	})
}

// Each row reaches only its own columns, so a sample that merges the rows has no solution.
func TestASampleOfMassesMayBeInfeasible(t *testing.T) {
	const rows, cols = 80, 240
	cells := slices.Repeat([]float64{inf}, rows*cols)
	for col := range cols {
		cells[col%rows*cols+col] = float64(col)
	}
	o := Options{RowMass: []float64{5}, ColMass: []float64{2}, Duals: true}
	solveAndVerify(t, new(Solver), matrix.Dense(rows, cols, cells), o, "columns of their own")
}

func TestAmounts(t *testing.T) {
	m := matrix.Dense(2, 3, []float64{1, 2, 9, 4, 3, 1})
	for name, c := range map[string]struct {
		options   Options
		amounts   []float64
		objective float64
		note      string
	}{
		"whole": {
			Options{RowMass: []float64{5, 3}, ColMass: []float64{2, 4, 2}}, []float64{2, 3, 1, 2}, 13, "",
		},
		"one side given": {Options{RowMass: []float64{3}}, []float64{2, 1, 1, 2}, 9, ""},
		"tenths": {
			Options{RowMass: []float64{0.3, 0.7}, ColMass: []float64{0.1, 0.2, 0.7}}, []float64{0.1, 0.2, 0.7}, 1.2, "",
		},
		"no limit": {
			Options{RowMass: []float64{0.5, 1.5}, ColMass: []float64{1e30}},
			[]float64{0.5, 1.5}, 2, "all of `row_mass`",
		},
		"part of it": {Options{RowMass: []float64{3}, MovedMass: new(4.0)}, []float64{2, 2}, 4, ""},
		"left over":  {Options{RowMass: []float64{3}, UnmatchedCost: new(0.75)}, []float64{2, 2}, 7, ""},
		"near 2^53": {
			Options{RowMass: []float64{1<<53 - 1, 0}, ColMass: []float64{1<<53 - 2, 1, 0}},
			[]float64{1<<53 - 2, 1}, 1 << 53, "",
		},
	} {
		var s Solver
		c.options.Duals = true
		objective := solveAndVerify(t, &s, m, c.options, name)
		notes := strings.Join(s.result.Notes, "")
		isNoted := strings.Contains(notes, c.note) && (notes == "") == (c.note == "")
		isClose := func(a, b float64) bool { return math.Abs(a-b) < 1e-16 }
		if !slices.EqualFunc(s.result.Amounts, c.amounts, isClose) || !near(objective, c.objective) || !isNoted {
			t.Errorf("%s: got %v for %v, with the notes %q", name, s.result.Amounts, objective, notes)
		}
	}
}

func TestAConflictOfMasses(t *testing.T) {
	m := matrix.Dense(3, 2, []float64{1, inf, 1, inf, 1, 1})
	result, err := Solve(t.Context(), m, Options{RowMass: []float64{1.5, 1, 0.5}, ColMass: []float64{2, 5}})
	if err != nil {
		t.Fatal(err)
	}
	const want = `the mass of rows "a", "b" is 0.5 too much for column 0,`
	if got := result.Conflict.Explain([]string{"a", "b", "c"}, nil); !strings.HasPrefix(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestBadMasses(t *testing.T) {
	one := []float64{1}
	for want, o := range map[string]Options{
		"`row_mass` is -1 for row 1":     {RowMass: []float64{1, -1}},
		"`col_mass` is NaN for column 0": {ColMass: []float64{math.NaN(), 1}},
		"`col_mass` is +Inf, but":        {ColMass: []float64{inf}},
		"has 3 numbers, but needs one":   {RowMass: []float64{1, 2, 3}},
		"sums to more than 1e300":        {RowMass: []float64{math.MaxFloat64}},
		"`moved_mass` needs":             {MovedMass: new(1.0)},
		"`moved_mass` is NaN":            {RowMass: one, MovedMass: new(math.NaN())},
		"`moved_mass` fixes":             {RowMass: one, MovedMass: new(1.0), Partial: true},
		"with row or column limits":      {RowMass: one, ColMax: []int{2}},
		"with `pair_count`":              {RowMass: one, PairCount: new(1)},
		"with `best`":                    {RowMass: one, Best: 2},
		"with `bottleneck`":              {RowMass: one, Bottleneck: true},
	} {
		_, err := Solve(t.Context(), matrix.Dense(2, 2, make([]float64, 4)), o)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestVerifyRefusesWrongAmounts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	m := et.Matrix(20, 25, et.Plane)
	full := Options{RowMass: drawMasses(rng, 4, 20), ColMass: drawMasses(rng, 4, 25), Duals: true}
	partial, moved, exits, conflict := full, full, full, full
	partial.Threshold, partial.Partial = new(0.15), true
	moved.MovedMass = new(0.5)
	exits.UnmatchedCost = new(0.1)
	conflict.Threshold = new(0.15)
	// takeFromFirst keeps the totals right, so that only the proof can object.
	takeFromFirst := func(r *Result) {
		taken := 1e-9 * r.Amounts[0]
		r.Amounts[0] -= taken
		r.Total -= taken * r.Costs[0]
		r.Objective -= taken * r.Costs[0]
	}
	for name, c := range map[string]struct {
		options Options
		spoil   func(r *Result)
		want    string
	}{
		"no amounts":          {full, func(r *Result) { r.Amounts = nil }, "0 amounts"},
		"an amount of 0":      {full, func(r *Result) { r.Amounts[3] = 0 }, "above 0"},
		"a NaN":               {full, func(r *Result) { r.Amounts[3] = math.NaN() }, "above 0"},
		"too much":            {full, func(r *Result) { r.Amounts[3] += 1e-11 }, "over its mass"},
		"too little":          {full, takeFromFirst, "the problem needs"},
		"not what was asked":  {moved, takeFromFirst, "the problem needs"},
		"not as much as can":  {partial, takeFromFirst, "leaves room to move"},
		"another total":       {full, func(r *Result) { r.Total *= 1 + 1e-11 }, "the total is"},
		"another objective":   {exits, func(r *Result) { r.Objective += 1e-10 }, "the objective is"},
		"a dual that is high": {full, func(r *Result) { r.RowDuals[2] += 1e-10 }, "pass its cost"},
		"a dual that is low":  {full, func(r *Result) { r.RowDuals[2] -= 1e-10 }, "a gap"},
		"a cover with a hole": {partial, func(r *Result) { r.Cover.Rows = r.Cover.Rows[1:] }, "leaves out"},
		"a column left out":   {conflict, func(r *Result) { r.Conflict.Cols = r.Conflict.Cols[1:] }, "leaves out"},
		"another shortfall":   {conflict, func(r *Result) { r.Conflict.ShortMass *= 1.01 }, "is short by"},
		"duals off their level": {exits, func(r *Result) {
			for k := range r.RowDuals {
				r.RowDuals[k] -= 1e-9
			}
			for k := range r.ColDuals {
				r.ColDuals[k] += 1e-9
			}
		}, "a gap"},
	} {
		result, err := Solve(t.Context(), m, c.options)
		if err != nil {
			t.Fatal(err)
		}
		c.spoil(result)
		if err := Verify(t.Context(), m, result, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestTheWorkOfMasses(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	weighed := func(rows, cols int) Options {
		return Options{RowMass: drawMasses(rng, 4, rows), ColMass: drawMasses(rng, 4, cols)}
	}
	checkJobs(t,
		job{
			"clouds", et.Matrix(800, 900, et.Plane), weighed(800, 900),
			"masses, sample, simplex", machine.Work{RowsRead: 11_000, Pivots: 18_000},
		},
		job{
			"few depots", et.Matrix(20, 5000, et.Plane), weighed(20, 5000),
			"masses, flip, sample, simplex", machine.Work{RowsRead: 8500, Pivots: 19_000},
		},
		job{
			"points", et.Points(1500, 1500, 2, "sqeuclidean"), weighed(1500, 1500),
			"masses, order, sample, simplex", machine.Work{Visits: 180_000, Pivots: 27_000},
		},
		job{
			"equal masses", et.Matrix(700, 700, et.Uniform), Options{RowMass: []float64{1.0 / 700}},
			"masses, limits, auction", machine.Work{RowsRead: 1800, Bids: 9300},
		},
	)
}
