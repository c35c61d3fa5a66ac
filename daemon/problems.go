package daemon

import (
	"net/http"
	"sync"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
)

// problem is a live problem. Its edits run one at a time, and a read needs only the last answer.
type problem struct {
	// editing is held by the request that is changing live.
	editing  *gate
	live     *assign.Live
	maximize bool
	sparse   bool
	// greatestLimit is the most pairs that any row or column has been allowed.
	greatestLimit int
	// timeout is that of each edit.
	timeout time.Duration

	// The rest is guarded by the mutex of problems.
	answer   wire.Answer
	bytes    int64
	lastUsed time.Time
	// editors counts the edits in flight, which keep the problem from expiring.
	editors int
}

// problems holds the live problems, in memory only.
type problems struct {
	config *Config

	// mutex guards the rest.
	mutex sync.Mutex
	byID  map[string]*problem
	// count and bytes include what has been reserved for problems and edits in flight.
	count int
	bytes int64
	// expired counts the problems that were dropped for lack of use.
	expired int
}

// reserve takes room for that many more problems and bytes. problemBytes is the size that the
// problem in question will then have.
func (p *problems) reserve(count int, bytes, problemBytes int64) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch {
	case problemBytes > p.config.MaxLiveMemory:
		return tooMuchMemory("max-live-memory", problemBytes, p.config.MaxLiveMemory)
	case p.count+count > p.config.MaxProblems:
		return tooBusy("max-problems", "there are already %d live problems, so delete one", p.count)
	case bytes > 0 && p.bytes+bytes > p.config.MaxLiveMemory:
		return tooBusy("max-live-memory", "live problems hold %d bytes, and %d more do not fit", p.bytes, bytes)
	}
	p.count += count
	p.bytes += bytes
	return nil
}

// unreserve gives back what reserve took.
func (p *problems) unreserve(count int, bytes int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.count -= count
	p.bytes -= bytes
}

// add stores a new problem, for which room has been reserved.
func (p *problems) add(created *problem) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.byID[created.answer.ID] = created
}

// lastAnswer returns a problem's answer after its last edits.
func (p *problems) lastAnswer(id string) (wire.Answer, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	found, err := p.use(id)
	if err != nil {
		return wire.Answer{}, err
	}
	return found.answer, nil
}

// delete drops a problem at its client's request.
func (p *problems) delete(id string) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if _, err := p.use(id); err != nil {
		return err
	}
	p.remove(id)
	return nil
}

// beginEdit returns a problem, which will not expire until endEdit.
func (p *problems) beginEdit(id string) (*problem, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	found, err := p.use(id)
	if err != nil {
		return nil, err
	}
	found.editors++
	return found, nil
}

func (p *problems) endEdit(edited *problem) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	edited.editors--
	edited.lastUsed = time.Now()
}

// update records a problem's result and size after an edit, and returns its new answer.
func (p *problems) update(edited *problem, result *assign.Result) wire.Answer {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	bytes := int64(edited.live.Bytes())
	// A problem that was deleted during the edit no longer counts.
	if p.byID[edited.answer.ID] == edited {
		p.bytes += bytes - edited.bytes
	}
	edited.bytes = bytes
	edited.answer.Result = result
	return edited.answer
}

// expire drops every problem that has gone unused for too long.
func (p *problems) expire() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for id := range p.byID {
		p.expireIfIdle(id)
	}
}

// use finds a problem and marks it as used. The caller holds the mutex.
func (p *problems) use(id string) (*problem, error) {
	p.expireIfIdle(id)
	found := p.byID[id]
	if found == nil {
		return nil, refuse(http.StatusNotFound,
			"there is no live problem %.40q: it is unknown, was deleted, or has expired. "+
				"Live problems are held in memory, until %v without use or a restart", id, p.config.LiveIdle)
	}
	found.lastUsed = time.Now()
	return found, nil
}

// expireIfIdle drops a problem that has gone unused for too long. The caller holds the mutex.
func (p *problems) expireIfIdle(id string) {
	found := p.byID[id]
	if found != nil && found.editors == 0 && time.Since(found.lastUsed) > p.config.LiveIdle {
		p.remove(id)
		p.expired++
	}
}

// remove drops a problem that exists. The caller holds the mutex.
func (p *problems) remove(id string) {
	p.count--
	p.bytes -= p.byID[id].bytes
	delete(p.byID, id)
}
