// Command driver times kmd's library and the reference algorithms for bench/run.py.
// It prints one JSON object: the median seconds of a solve, and each problem's total.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

type report struct {
	Seconds float64       `json:"seconds"`
	Totals  []float64     `json:"totals"`
	Status  assign.Status `json:"status"`
	Stats   assign.Stats  `json:"stats"`
	Bound   float64       `json:"bound"`
	last    *assign.Result
}

// A measurement goes on for enough, and takes minRounds over all problems unless it runs tooLong.
const minRounds, tooLong = 3, 30 * time.Second

func check[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	mode := flag.String("mode", "solve", "solve, match, live, read, textbook, skm, kuhn or kmb")
	settings := flag.String("options", "{}", "the solver's options, as JSON")
	stacked := flag.Bool("stack", false, "the file is a 3-D .npy of several problems")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this file")
	verified := flag.Bool("verify", false, "check the last result's proof, untimed")
	briefly := flag.Bool("briefly", false, "take only the fewest rounds")
	flag.Parse()
	var options assign.Options
	check(0, wire.DecodeOptions(&options, []byte(*settings)))
	var problems []matrix.Matrix
	if *stacked {
		problems = check(mmio.ViewStack(check(os.ReadFile(flag.Arg(0))), func(int) error { return nil }))
	} else {
		problems = append(problems, check(mmio.Open(flag.Arg(0), mmio.Options{})).Matrix)
	}
	if *profile != "" {
		check(0, pprof.StartCPUProfile(check(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	var r report
	switch *mode {
	case "live":
		r.Seconds = medianEdit(problems[0], options)
	case "read":
		r.Seconds = readOnce(problems[0], options).Seconds()
	default:
		r.measure(problems, prepare(*mode, options, &r), map[bool]time.Duration{false: 400 * time.Millisecond}[*briefly])
	}
	if *verified {
		check(0, assign.Verify(context.Background(), problems[len(problems)-1], r.last, options))
	}
	fmt.Println(string(check(json.Marshal(r))))
}

// A task readies one problem, untimed, and returns the function that solves it.
type task func(matrix.Matrix) func() float64

func prepare(mode string, options assign.Options, r *report) task {
	solver := new(assign.Solver)
	solve := map[string]func(context.Context, matrix.Matrix, assign.Options) (*assign.Result, error){"solve": solver.Solve, "match": solver.Match}[mode]
	if solve == nil {
		return baseline(mode, options)
	}
	return func(m matrix.Matrix) func() float64 {
		return func() float64 {
			result := check(solve(context.Background(), m, options))
			r.Status, r.Stats, r.Bound, r.last = result.Status, result.Stats, result.Bound, result
			return result.Objective
		}
	}
}

// measure sets the median, over rounds, of the mean time of a problem.
func (r *report) measure(problems []matrix.Matrix, ready task, enough time.Duration) {
	var solves []func() float64
	for _, m := range problems {
		solves = append(solves, ready(m))
	}
	r.Totals = make([]float64, len(solves))
	var rounds []float64
	for began := time.Now(); len(rounds) < minRounds && time.Since(began) < tooLong || time.Since(began) < enough; {
		start := time.Now()
		for k, solve := range solves {
			r.Totals[k] = solve()
		}
		rounds = append(rounds, time.Since(start).Seconds()/float64(len(solves)))
	}
	r.Seconds = median(rounds)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
