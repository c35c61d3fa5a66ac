package shard

import (
	"context"
	"runtime/pprof"
	"strconv"
	"sync"
	"time"
)

// Phase is a stage of a solve, as profiles, progress reports and timings name it.
type Phase uint8

// The phases. Ordering, Shards and Joining belong to sharded solves.
const (
	Reading Phase = iota
	Ordering
	Matching
	Sampling
	Auction
	Shards
	Joining
	Search
	phaseCount
)

// String is the phase's pprof label.
func (p Phase) String() string {
	return [...]string{"reading", "ordering", "matching", "sampling", "auction", "shards", "joining", "search"}[p]
}

type phases struct {
	progress       func(phase string, done float64)
	current        Phase
	labelled       bool
	started, since time.Time
	spent          [phaseCount]time.Duration
}

// Enter starts a phase. Only worker 0 calls it, between jobs.
func (p *phases) Enter(phase Phase) {
	now := time.Now()
	p.spent[p.current] += now.Sub(p.since)
	p.current, p.since, p.labelled = phase, now, true
	p.label(-1)
}

// Phase is the phase that was entered last.
func (p *phases) Phase() Phase { return p.current }

// Report passes on the share of the phase that is done. Only worker 0 calls it.
func (p *phases) Report(done float64) {
	if p.progress != nil {
		p.progress(p.current.String(), done)
	}
}

// Spent is the time in a phase, up to the last Enter.
func (p *phases) Spent(phase Phase) time.Duration { return p.spent[phase] }

// Elapsed is the time since Begin.
func (p *phases) Elapsed() time.Duration { return time.Since(p.started) }

// LabelShard marks the calling worker's profile samples with a shard's number.
func (p *phases) LabelShard(shard int) { p.label(shard) }

// labelSets are kept, since making one allocates.
var labelSets struct {
	sync.Mutex
	known map[[2]int]context.Context
}

func (p *phases) label(shard int) {
	key := [2]int{int(p.current), shard}
	labelSets.Lock()
	labels, ok := labelSets.known[key]
	if !ok {
		labels = pprof.WithLabels(context.Background(), pprof.Labels("phase", p.current.String()))
		if shard >= 0 {
			labels = pprof.WithLabels(labels, pprof.Labels("shard", strconv.Itoa(shard)))
		}
		if labelSets.known == nil {
			labelSets.known = map[[2]int]context.Context{}
		}
		labelSets.known[key] = labels
	}
	labelSets.Unlock()
	pprof.SetGoroutineLabels(labels)
}

func (p *phases) restoreLabels(ctx context.Context) {
	if p.labelled {
		pprof.SetGoroutineLabels(ctx)
	}
}
