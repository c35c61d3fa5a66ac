package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// readOnce is the time to stream a matrix through the fastest kernel that reads every cell.
// The first round pays for the page faults, as a solve's first round does.
func readOnce(m matrix.Matrix, options assign.Options) time.Duration {
	table, zeros := kernel.Available()[0], make([]float64, 1024)
	var rounds []float64
	for range minRounds {
		start := time.Now()
		var readers sync.WaitGroup
		for worker := range options.Threads {
			readers.Go(func() {
				var lanes [kernel.Lanes]float64
				from, to := shard.Share(m.Values.Len(), worker, options.Threads)
				for ; from < to; from += len(zeros) {
					table.Minima(m.Values.Slice(from, min(to, from+len(zeros))), 1, zeros, &lanes)
				}
			})
		}
		readers.Wait()
		rounds = append(rounds, time.Since(start).Seconds())
	}
	return time.Duration(median(rounds) * float64(time.Second))
}

// medianEdit keeps the top left quarter of a square matrix live, and takes the rows and columns
// of its edits from the rest. The seven kinds of edit come equally often.
func medianEdit(pool matrix.Matrix, options assign.Options) float64 {
	n, rng := pool.Rows/2, rand.New(rand.NewPCG(1, 1))
	cost := func(row, col int) float64 { return pool.Values.Float(pool.Find(row, col)) }
	var first []float64
	for k := range n * n {
		first = append(first, cost(k/n, k%n))
	}
	live := check(assign.NewLive(context.Background(), matrix.Dense(n, n, first), options))
	// For each side: the live numbers, and their places in the pool.
	var numbers, origins [2][]int
	for k := range 2 * n {
		numbers[k/n], origins[k/n] = append(numbers[k/n], k%n), append(origins[k/n], k%n)
	}
	next, unused := [2]int{n, n}, n
	var times []float64
	for range 100 {
		for _, kind := range rng.Perm(7) {
			side := kind % 2
			k := rng.IntN(len(numbers[side]))
			edit := assign.Edit{
				Op:  []assign.Op{assign.AddRow, assign.AddCol, assign.SetRow, assign.SetCol, assign.RemoveRow, assign.RemoveCol, assign.SetCost}[kind],
				Row: numbers[side][k], Col: numbers[side][k],
			}
			switch kind / 2 {
			case 0:
				numbers[side], origins[side] = append(numbers[side], next[side]), append(origins[side], unused)
				next[side]++
			case 1:
				origins[side][k] = unused
			case 2:
				numbers[side], origins[side] = slices.Delete(numbers[side], k, k+1), slices.Delete(origins[side], k, k+1)
			default:
				// A pair in use, since a change to any other seldom moves anything.
				pair := live.Result().Pairs[rng.IntN(len(live.Result().Pairs))]
				edit.Row, edit.Col, edit.Cost = pair[0], pair[1], cost(unused, rng.IntN(n))
			}
			for _, other := range origins[1-side] {
				if cell := [2]int{unused, other}; kind < 4 {
					edit.Costs = append(edit.Costs, cost(cell[side], cell[1-side]))
				}
			}
			unused++
			start := time.Now()
			check(live.Apply(context.Background(), edit))
			times = append(times, time.Since(start).Seconds())
		}
	}
	return median(times)
}
