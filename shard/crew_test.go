package shard

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kmd-solver/kmd/internal/cpus"
)

// countedShare has some CPUs to spare, and wants one back at every third check.
type countedShare struct {
	spare               int64
	held, checks, takes atomic.Int64
}

func (s *countedShare) TryTake() bool {
	if s.held.Add(1) > s.spare {
		s.held.Add(-1)
		return false
	}
	return true
}

func (s *countedShare) Take() {
	s.held.Add(1)
	s.takes.Add(1)
}

func (s *countedShare) Give() { s.held.Add(-1) }

func (s *countedShare) IsWanted() bool { return s.checks.Add(1)%3 == 0 }

func TestEveryPieceIsDoneOnceHoweverManyCPUsThereAre(t *testing.T) {
	const workers, rounds = 5, 2000
	for _, spare := range []int64{-workers, 1, workers} {
		share := &countedShare{spare: spare}
		var done [workers]int
		err := func() (err error) {
			var team Team
			team.Begin(cpus.WithShare(t.Context(), share), 0, workers, nil)
			defer team.End(&err)
			for range rounds {
				team.Run(jobFunc(func(worker int) {
					team.Check()
					done[worker]++
				}))
			}
			return nil
		}()
		if err != nil || done != [workers]int{rounds, rounds, rounds, rounds, rounds} {
			t.Errorf("with %d to spare, the pieces were done %v times; %v", spare, done, err)
		}
		if share.held.Load() != 0 || share.takes.Load() < workers*rounds/10 {
			t.Errorf("%d CPUs were kept, and the workers paused %d times", share.held.Load(), share.takes.Load())
		}
	}
}

func TestSerialShareCountsOnlyTheTimeBetweenJobs(t *testing.T) {
	// The clock of Windows is so coarse that many jobs may take no time by it.
	awaitTick := func(int) {
		for start := time.Now(); time.Since(start) == 0; {
			runtime.Gosched()
		}
	}
	var team Team
	var err error
	team.Begin(t.Context(), 0, 2, nil)
	defer team.End(&err)

	awaitTick(0)
	if serial := team.SerialShare(); serial != 1 {
		t.Errorf("before any job, the serial share is %v", serial)
	}
	team.Run(jobFunc(awaitTick))
	if serial := team.SerialShare(); serial <= 0 || serial >= 1 {
		t.Errorf("after a job, the serial share is %v", serial)
	}
}
