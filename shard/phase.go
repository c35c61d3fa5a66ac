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

var phaseNames = [phaseCount]string{
	Reading:  "reading",
	Ordering: "ordering",
	Matching: "matching",
	Sampling: "sampling",
	Auction:  "auction",
	Shards:   "shards",
	Joining:  "joining",
	Search:   "search",
}

// String is the phase's pprof label.
func (p Phase) String() string { return phaseNames[p] }

// phases is the part of a Team that times a solve's phases, reports their progress and labels them in profiles.
type phases struct {
	// progress is the caller's callback, and may be nil.
	progress func(phase string, done float64)
	current  Phase
	// labelled says that Enter has replaced the caller's own profile labels.
	labelled bool
	// started is when the solve began.
	started time.Time
	// entered is when the current phase began.
	entered time.Time
	spent   [phaseCount]time.Duration
}

// Enter starts a phase. Only worker 0 calls it, between jobs.
func (p *phases) Enter(phase Phase) {
	now := time.Now()
	p.spent[p.current] += now.Sub(p.entered)
	p.current = phase
	p.entered = now

	p.labelled = true
	p.label(noShard)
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

// labelKey is what a profile's sample is labelled with.
type labelKey struct {
	phase Phase
	shard int
}

// labelSets caches the contexts that carry each key's labels, since making one allocates.
var labelSets struct {
	sync.Mutex
	known map[labelKey]context.Context
}

// label marks the calling goroutine's profile samples with the current phase, and with shard unless it is noShard.
func (p *phases) label(shard int) {
	pprof.SetGoroutineLabels(labelsFor(labelKey{phase: p.current, shard: shard}))
}

func labelsFor(key labelKey) context.Context {
	labelSets.Lock()
	defer labelSets.Unlock()
	if labels, ok := labelSets.known[key]; ok {
		return labels
	}

	labels := pprof.WithLabels(context.Background(), pprof.Labels("phase", key.phase.String()))
	if key.shard >= 0 {
		labels = pprof.WithLabels(labels, pprof.Labels("shard", strconv.Itoa(key.shard)))
	}
	if labelSets.known == nil {
		labelSets.known = map[labelKey]context.Context{}
	}
	labelSets.known[key] = labels
	return labels
}

// restoreLabels gives the calling goroutine back the labels of the caller's context.
func (p *phases) restoreLabels(ctx context.Context) {
	if p.labelled {
		pprof.SetGoroutineLabels(ctx)
	}
}
