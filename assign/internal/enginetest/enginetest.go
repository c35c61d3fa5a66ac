// Package enginetest holds what the tests of the engines and reductions share: small problems, a check of optimality,
// and a runner that holds an engine both to the optimum and to a limit on its counted work.
package enginetest

import (
	"context"
	"testing"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/kernel"
)

// Machine returns a machine with one worker, which runs until the test ends.
func Machine(t testing.TB) *machine.Machine {
	m := &machine.Machine{Kernel: kernel.Available()[0], SpareBytes: 1 << 30}
	m.Team.Begin(context.Background(), 0, 1, nil)
	t.Cleanup(func() { m.Team.End(new(error)) })
	return m
}

// Solve runs an engine on a problem.
type Solve func(p *costs.Problem[float64], m *machine.Machine, out *answer.Answer[float64]) answer.Outcome

// Case is a problem, and the most work that it may take. A count of 0 is not checked.
type Case struct {
	Name    string
	Problem *costs.Problem[float64]
	Most    machine.Work
}

// Check solves each case, and holds the engine to its optimum and its work.
func Check(t *testing.T, solve Solve, cases ...Case) {
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			m := Machine(t)
			out := new(answer.Answer[float64])
			outcome := solve(c.Problem, m, out)
			Optimal(t, c.Problem, out, outcome)
			WithinWork(t, m.Work, c.Most)
		})
	}
}

// WithinWork fails the test if a count is over its limit in most. A limit of 0 is not checked.
func WithinWork(t testing.TB, done, most machine.Work) {
	t.Helper()
	t.Logf("%+v", done)
	check := func(name string, count, limit int) {
		t.Helper()
		if limit > 0 && count > limit {
			t.Errorf("it took %d %s, but should take at most %d", count, name, limit)
		}
	}
	check("rows read", done.RowsRead, most.RowsRead)
	check("bids", done.Bids, most.Bids)
	check("searches", done.Searches, most.Searches)
	check("pivots", done.Pivots, most.Pivots)
	check("visits", done.Visits, most.Visits)
}

// Measure times each case, and reports its counted work.
func Measure(b *testing.B, solve Solve, cases ...Case) {
	for _, c := range cases {
		b.Run(c.Name, func(b *testing.B) {
			m := Machine(b)
			out := new(answer.Answer[float64])
			for b.Loop() {
				m.Work = machine.Work{}
				out.Reset()
				solve(c.Problem, m, out)
			}
			b.ReportMetric(float64(m.Work.RowsRead), "rows/op")
			b.ReportMetric(float64(m.Work.Bids), "bids/op")
		})
	}
}
