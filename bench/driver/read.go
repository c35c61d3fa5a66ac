package main

import (
	"sync"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// chunkCells is how many cells go to the kernel at a time. It is small, so that their prices stay in the cache.
const chunkCells = 1024

// readOnce is the time to stream a matrix through the fastest kernel that reads every cell.
// The first round pays for the page faults, as a solve's first round does.
func readOnce(m matrix.Matrix, options assign.Options) time.Duration {
	table := kernel.Available()[0]
	zeroPrices := make([]float64, chunkCells)
	readShare := func(worker int) {
		var lanes [kernel.Lanes]float64
		from, to := shard.Share(m.Values.Len(), worker, options.Threads)
		for at := from; at < to; at += chunkCells {
			table.Minima(m.Values.Slice(at, min(to, at+chunkCells)), 1, zeroPrices, &lanes)
		}
	}

	var rounds []float64
	for range minRounds {
		start := time.Now()
		var readers sync.WaitGroup
		for worker := range options.Threads {
			readers.Go(func() { readShare(worker) })
		}
		readers.Wait()
		rounds = append(rounds, time.Since(start).Seconds())
	}
	return time.Duration(median(rounds) * float64(time.Second))
}
