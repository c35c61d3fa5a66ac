package daemon

import (
	"context"
	"crypto/rand"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
)

// problem is a live problem. Edits take turns; reads need only the last answer.
type problem struct {
	turn     *gate
	live     *assign.Live
	maximize bool
	sparse   bool

	// These are guarded by the store's mutex.
	answer   wire.Answer
	bytes    int64
	lastUsed time.Time
	editors  int
}

// problems holds the live problems, in memory only.
type problems struct {
	config *Config
	mutex  sync.Mutex
	byID   map[string]*problem
	// count and bytes include what has been reserved for problems and edits in flight.
	count, expired int
	bytes          int64
}

// reserve takes room for that many more problems and bytes, of which one problem will have own.
func (p *problems) reserve(count int, bytes, own int64) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch c := p.config; {
	case own > c.MaxLiveMemory:
		return tooMuchMemory("max-live-memory", own, c.MaxLiveMemory)
	case p.count+count > c.MaxProblems:
		return overLimit(http.StatusServiceUnavailable, "max-problems", "there are already %d live problems, so delete one", p.count)
	case bytes > 0 && p.bytes+bytes > c.MaxLiveMemory:
		return overLimit(http.StatusServiceUnavailable, "max-live-memory", "live problems hold %d bytes, and %d more do not fit", p.bytes, bytes)
	}
	p.count, p.bytes = p.count+count, p.bytes+bytes
	return nil
}

func (p *problems) locked(work func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	work()
}

func (p *problems) unreserve(count int, bytes int64) {
	p.locked(func() { p.count, p.bytes = p.count-count, p.bytes-bytes })
}

// with runs work on a problem, under the mutex.
func (p *problems) with(id string, work func(*problem)) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	found := p.byID[id]
	if found == nil || p.expireOne(id, found) {
		return refuse(http.StatusNotFound, "there is no live problem %.40q: it is unknown, was deleted, or has expired. "+
			"Live problems are held in memory, until %v without use or a restart", id, p.config.LiveIdle)
	}
	found.lastUsed = time.Now()
	work(found)
	return nil
}

func (p *problems) remove(id string) {
	p.count, p.bytes = p.count-1, p.bytes-p.byID[id].bytes
	delete(p.byID, id)
}

func (p *problems) expireOne(id string, one *problem) bool {
	if one.editors > 0 || time.Since(one.lastUsed) <= p.config.LiveIdle {
		return false
	}
	p.remove(id)
	p.expired++
	return true
}

func (p *problems) expire() {
	p.locked(func() {
		for id, one := range p.byID {
			p.expireOne(id, one)
		}
	})
}

func (x *exchange) problemID() string {
	return strings.TrimPrefix(string(x.request.Path()), "/v1/problems/")
}

// liveSideBytes is what a live problem holds for a row or column, its costs aside.
const liveSideBytes = 1 << 10

func (x *exchange) createProblem() error {
	request, err := x.readRequest()
	if err != nil {
		return err
	}
	created := &problem{turn: newGate(1, "queue-wait")}
	kept, reserved := false, 0
	defer func() {
		if !kept {
			x.problems.unreserve(reserved, created.bytes)
		}
	}()
	created.answer, err = x.solve(request, func(ctx context.Context, m matrix.Matrix, options assign.Options) (_ *assign.Result, err error) {
		bytes := int64(12*m.Values.Len() + liveSideBytes*(m.Rows+m.Cols))
		if err := x.problems.reserve(1, bytes, bytes); err != nil {
			return nil, err
		}
		reserved, created.bytes, created.maximize, created.sparse = 1, bytes, options.Maximize, m.IsSparse()
		// Time spent in the queue came off this solve's timeout, and must not come off every edit's.
		if options.Timeout > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, options.Timeout)
			defer cancel()
			options.Timeout = max(options.Timeout, request.Options.Timeout)
		}
		if created.live, err = assign.NewLive(ctx, m, options); err != nil {
			return nil, err
		}
		return created.live.Result(), nil
	})
	if err != nil {
		return err
	}
	created.answer.ID, created.lastUsed, kept = strings.ToLower(rand.Text()), time.Now(), true
	x.reply(&created.answer)
	x.problems.locked(func() { x.problems.byID[created.answer.ID] = created })
	return nil
}

func (x *exchange) readProblem() error {
	var answer wire.Answer
	err := x.problems.with(x.problemID(), func(p *problem) { answer = p.answer })
	if err == nil {
		x.reply(&answer)
	}
	return err
}

func (x *exchange) deleteProblem() error {
	if _, err := x.receive(); err != nil {
		return err
	}
	id := x.problemID()
	err := x.problems.with(id, func(*problem) { x.problems.remove(id) })
	if err == nil {
		x.send(jsonType, append(x.out[:0], `{"id":"`+id+`","deleted":true}`+"\n"...))
	}
	return err
}

func (x *exchange) editProblem() error {
	if x.request.QueryArgs().Len() > 0 {
		return refuse(http.StatusBadRequest, "an edit takes no options: a live problem keeps those that it was made with")
	}
	body, _, err := x.readBody()
	if err != nil {
		return err
	}
	var p *problem
	if err := x.problems.with(x.problemID(), func(found *problem) { p, found.editors = found, found.editors+1 }); err != nil {
		return err
	}
	defer x.problems.locked(func() { p.editors, p.lastUsed = p.editors-1, time.Now() })
	var edits []assign.Edit
	if err := x.parse(body, func() (err error) {
		edits, err = x.decoder.Edits(body, p.maximize)
		return err
	}); err != nil {
		return err
	}
	x.passTurn()
	if err := x.admission.enter(&x.context, p.turn, 1, small); err != nil {
		return err
	}
	defer p.turn.leave(1)
	return x.apply(p, edits)
}

// apply makes edits on the connection's goroutine: one search is too short to queue.
func (x *exchange) apply(p *problem, edits []assign.Edit) error {
	rows, cols := p.live.Shape()
	var growth int64
	for _, edit := range edits {
		switch edit.Op {
		case assign.AddRow:
			rows, growth = rows+1, growth+liveSideBytes
		case assign.AddCol:
			cols, growth = cols+1, growth+liveSideBytes
		}
		growth += int64(12 * (len(edit.Costs) + len(edit.Entries)))
	}
	held := int64(p.live.Bytes())
	if !p.sparse {
		growth = max(0, int64(10*rows*cols+liveSideBytes/2*rows)-held)
	}
	if err := x.admission.checkShape(rows, cols); err != nil {
		return err
	}
	if err := x.problems.reserve(0, growth, held+growth); err != nil {
		return err
	}
	defer x.problems.unreserve(0, growth)
	if held+growth > smallBody {
		x.class = large
	}
	result, err := p.live.Apply(&x.context, edits...)
	if err != nil {
		return err
	}
	var answer wire.Answer
	x.problems.locked(func() {
		if x.problems.byID[p.answer.ID] == p {
			x.problems.bytes += int64(p.live.Bytes()) - p.bytes
		}
		p.bytes, p.answer.Result = int64(p.live.Bytes()), result
		answer = p.answer
	})
	x.reply(&answer)
	return nil
}
