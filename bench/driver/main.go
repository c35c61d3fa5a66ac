// Command driver times kmd's library and the reference algorithms for bench/run.py, where there is no Python peer.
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

// report is the program's output. Status, Stats and Bound are those of kmd's last solve.
type report struct {
	Seconds float64       `json:"seconds"`
	Totals  []float64     `json:"totals"`
	Status  assign.Status `json:"status"`
	Stats   assign.Stats  `json:"stats"`
	Bound   float64       `json:"bound"`
}

// A round solves every problem once. These set how many rounds a measurement takes.
const (
	// minRounds is the fewest, unless they take over maxDuration.
	minRounds   = 3
	maxDuration = 30 * time.Second
	// minDuration is how long the rounds go on for at least.
	minDuration = 400 * time.Millisecond
)

// must returns value, or ends the program if there is an error.
func must[T any](value T, err error) T {
	check(err)
	return value
}

// check ends the program if there is an error.
func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	mode := flag.String("mode", "solve", "solve, match, read, textbook, skm, kuhn or kmb")
	settings := flag.String("options", "{}", "the solver's options, as JSON")
	stacked := flag.Bool("stack", false, "the file is a 3-D .npy of several problems")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this file")
	flag.Parse()

	var options assign.Options
	check(wire.DecodeOptions(&options, []byte(*settings)))
	problems := readProblems(flag.Arg(0), *stacked)
	if *profile != "" {
		check(pprof.StartCPUProfile(must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}

	var r report
	switch *mode {
	case "read":
		r.Seconds = readOnce(problems[0], options).Seconds()
	default:
		r.measure(problems, r.taskFor(*mode, options))
	}

	fmt.Println(string(must(json.Marshal(r))))
}

// readProblems opens a file of one problem, or a stack of several.
func readProblems(path string, stacked bool) []matrix.Matrix {
	if stacked {
		allowAny := func(int) error { return nil }
		return must(mmio.ViewStack(must(os.ReadFile(path)), allowAny))
	}
	return []matrix.Matrix{must(mmio.Open(path, mmio.Options{})).Matrix}
}

// A task readies one problem, untimed, and returns the function that solves it and gives its total.
type task func(matrix.Matrix) func() float64

// taskFor returns a mode's task. Those that run kmd also note each result in the report.
func (r *report) taskFor(mode string, options assign.Options) task {
	solver := new(assign.Solver)
	var solve func(context.Context, matrix.Matrix, assign.Options) (*assign.Result, error)
	switch mode {
	case "solve":
		solve = solver.Solve
	case "match":
		solve = solver.Match
	default:
		return baseline(mode, options)
	}

	return func(m matrix.Matrix) func() float64 {
		return func() float64 {
			result := must(solve(context.Background(), m, options))
			r.Status = result.Status
			r.Stats = result.Stats
			r.Bound = result.Bound
			return result.Objective
		}
	}
}

// measure sets the totals, and sets Seconds to the median, over rounds, of the mean time of a problem.
func (r *report) measure(problems []matrix.Matrix, ready task) {
	var solves []func() float64
	for _, m := range problems {
		solves = append(solves, ready(m))
	}
	r.Totals = make([]float64, len(solves))

	var rounds []float64
	began := time.Now()
	for needsAnotherRound(len(rounds), time.Since(began)) {
		start := time.Now()
		for k, solve := range solves {
			r.Totals[k] = solve()
		}
		rounds = append(rounds, time.Since(start).Seconds()/float64(len(solves)))
	}
	r.Seconds = median(rounds)
}

func needsAnotherRound(rounds int, elapsed time.Duration) bool {
	if elapsed < minDuration {
		return true
	}
	return rounds < minRounds && elapsed < maxDuration
}

// median sorts values, and returns the middle one.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
