package assign

import (
	"bytes"
	"context"
	"math/rand/v2"
	"regexp"
	"runtime/pprof"
	"strings"
	"testing"

	et "github.com/kmd-solver/kmd/assign/internal/enginetest"
	"github.com/kmd-solver/kmd/matrix"
)

// phaseFunctions has a function of each method, with the label that its profile samples must carry.
var phaseFunctions = []struct{ pattern, phase string }{
	{`kuhn\.\(\*Matcher.*\)\.Match`, "matching"},
	{`scaling\.\(\*Schedule\)\.Run`, "auction"},
	{`\)\.[pP]laceFree`, "search"},
	{`\(\*Canceller.*\)\.Prove`, "search"},
	{`hungarian\.\(\*Engine`, "search"},
	{`\(\*Loader.*\)\.Load`, "reading"},
	{`\.optimizeInBox`, "search"},
	{`simplex\..*\.generate`, "reading"},
	{`\(\*Sampler.*\)\.Extend`, "sampling"},
}

// profiler is a context that looks at the solve's stack and label whenever it is asked whether to stop.
type profiler struct {
	context.Context
	t    *testing.T
	seen map[string]bool
}

func (p *profiler) Err() error {
	var dump bytes.Buffer
	if err := pprof.Lookup("goroutine").WriteTo(&dump, 1); err != nil {
		return err
	}
	for stack := range strings.SplitSeq(dump.String(), "\n\n") {
		if strings.Contains(stack, "(*profiler).Err") {
			p.check(stack)
		}
	}
	return nil
}

func (p *profiler) check(stack string) {
	for _, f := range phaseFunctions {
		if regexp.MustCompile(f.pattern).MatchString(stack) {
			if !strings.Contains(stack, `"phase":"`+f.phase+`"`) {
				p.t.Fatalf("the label should be %s:\n%s", f.phase, stack)
			}
			p.seen[f.pattern] = true
			return
		}
	}
}

// ring gives each row three columns near it, so that prices must travel far and feasibility is in doubt.
func ring(n, reach int) matrix.Matrix {
	rng := rand.New(rand.NewPCG(1, 2))
	offsets, indices, costs := []int64{0}, []int32{}, []float64{}
	for row := range n {
		for _, k := range append(rng.Perm(reach)[:2], reach) {
			indices = append(indices, int32((row+k)%n))
			costs = append(costs, rng.Float64()+float64(k*(row%1000))/100)
		}
		offsets = append(offsets, int64(len(indices)))
	}
	return matrix.Sparse(n, n, offsets, indices, costs)
}

func TestEachPhasesLabelCoversItsOwnFunctions(t *testing.T) {
	p := &profiler{Context: context.Background(), t: t, seen: map[string]bool{}}
	for _, c := range []struct {
		costs   matrix.Matrix
		options Options
	}{
		{ring(30000, 12), Options{}},
		{et.Matrix(1500, 1500, farApart), Options{}},
		{et.Matrix(500, 500, et.Plane), Options{}},
		{et.Matrix(1500, 750, et.Plane), Options{RowMin: []int{3}, ColMax: []int{7}}},
		{et.Matrix(800, 800, et.Plane), Options{PairCount: new(700)}},
	} {
		c.options.Threads = 1
		if _, err := Solve(p, c.costs, c.options); err != nil {
			t.Fatal(err)
		}
	}
	for _, f := range phaseFunctions {
		if !p.seen[f.pattern] {
			t.Errorf("no solve was seen in %s", f.pattern)
		}
	}
}
