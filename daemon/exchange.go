package daemon

import (
	"bytes"
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/internal/cpus"
	"github.com/kmd-solver/kmd/mmio"
)

// The content types of requests and answers.
const (
	jsonType   = "application/json"
	binaryType = "application/octet-stream"
)

// exchange is one request in flight, with the memory that it reuses from earlier ones.
type exchange struct {
	server  *Server
	request *fasthttp.RequestCtx
	context clientContext
	started time.Time
	// task is the request's share of the CPUs, and sharing is the daemon's context with that share.
	task    cpus.Task
	sharing context.Context
	// queued is the time spent waiting at gates. reportedWait is the part of all waiting that is in results.
	queued       time.Duration
	reportedWait time.Duration
	// class is small or large. A small request becomes large when it turns out to need more.
	class int
	held  holdings
	// bodyRead says that the body has been received to its end.
	bodyRead bool
	// file holds the problem's matrix, unless that came as JSON in the body.
	file *mmio.File
	// posed is the request's problem, which is kept here as it would otherwise be allocated.
	posed wire.Request
	space workspace
}

// workspace is the memory that a request is read, solved and answered in.
type workspace struct {
	solver  assign.Solver
	decoder wire.Decoder
	body    cells.Buffer
	// view is a binary body, seen as a file.
	view mmio.File
	// out is the body of the reply.
	out []byte
	// lastQuery is the last query string that was read, or nil, and lastOptions is what it said.
	lastQuery   []byte
	lastOptions assign.Options
}

// begin returns an exchange for a request, and reuses an idle one if it can.
func (s *Server) begin(request *fasthttp.RequestCtx) *exchange {
	class := small
	if request.Request.Header.ContentLength() > smallBody {
		class = large
	}
	x, _ := s.exchanges[class].Get().(*exchange)
	if x == nil {
		x = &exchange{server: s}
		x.space.decoder.Admit = x.admitShape
		x.sharing = cpus.WithShare(s.solving, &x.task)
	}

	x.request = request
	x.started = request.Time()
	x.class = class
	x.bodyRead = false
	x.queued = 0
	x.reportedWait = 0
	x.context.begin(x.sharing, connectionOf(request), x.started)
	x.task.Begin(&x.context, s.scheduler)
	return x
}

// end gives back what the request held. After a panic its memory is not trusted again.
func (x *exchange) end(panicked bool) {
	x.task.End()
	if x.held.hasCPU || x.queued > 0 {
		x.server.meters.waiting.Update(x.waited().Seconds())
	}
	x.closeFile()
	x.context.end()
	x.posed = wire.Request{}
	x.request = nil

	// An idle exchange is classed by the buffer that it keeps, which may be larger than the body was.
	class := small
	if len(x.space.body.Data) >= 2*smallBody {
		class = large
	}
	reusable := x.giveBack(class)
	if reusable && !panicked {
		x.server.exchanges[class].Put(x)
	}
}

func (x *exchange) closeFile() {
	if x.file != nil {
		_ = x.file.Close() // it was only read
		x.file = nil
	}
}

// takePlace waits for a place among the workers or among the parsers.
func (x *exchange) takePlace(ctx context.Context, place *gate) error {
	if err := x.enter(ctx, place, 1, large); err != nil {
		return err
	}
	x.held.place = place
	return nil
}

// leavePlace gives up the place that takePlace took, if the request has one.
func (x *exchange) leavePlace() {
	if x.held.place != nil {
		x.held.place.leave(1)
		x.held.place = nil
	}
}

// admitShape checks the shape that a JSON body declares, and reserves memory for its rows and columns.
func (x *exchange) admitShape(rows, cols int) error {
	if err := x.server.admission.checkShape(rows, cols); err != nil {
		return err
	}
	return x.reserveForSolve(int64(sideBytes * (rows + cols)))
}

// awaitWorker makes the request a large one, and waits for a worker unless it has one.
// The time that has passed is taken off the options' timeout.
func (x *exchange) awaitWorker(options *assign.Options) error {
	x.class = large
	workers := x.server.admission.workers
	if x.held.place == workers {
		return nil
	}
	if options.Timeout <= 0 {
		return x.takePlace(&x.context, workers)
	}

	ctx, cancel := context.WithDeadline(&x.context, x.started.Add(options.Timeout))
	defer cancel()
	err := x.takePlace(ctx, workers)
	// A timeout of zero would mean none.
	options.Timeout = max(time.Nanosecond, options.Timeout-time.Since(x.started))
	return err
}

// queryOptions returns the options of the query string. A client mostly repeats it, so the last one is remembered.
func (x *exchange) queryOptions() (assign.Options, error) {
	query := x.request.URI().QueryString()
	if x.space.lastQuery != nil && bytes.Equal(query, x.space.lastQuery) {
		return x.space.lastOptions, nil
	}
	options, err := x.readQuery()
	if err != nil {
		return options, err
	}
	x.space.lastQuery = append([]byte{}, query...) // it is not nil even if the query is empty
	x.space.lastOptions = options
	return options, nil
}

// readQuery reads the query string. A list may come with commas, or as one key for each number.
func (x *exchange) readQuery() (assign.Options, error) {
	options := assign.Options{Kernel: x.server.config.Kernel}
	query := x.request.QueryArgs()
	var done []string
	for key := range query.All() {
		name := string(key)
		if slices.Contains(done, name) {
			continue
		}
		done = append(done, name)

		values := query.PeekMulti(name)
		if len(values) > 1 && !isListOption(name) {
			return options, refuse(http.StatusBadRequest, "%.40q is given twice in the query string", name)
		}
		joined := bytes.Join(values, []byte(","))
		if err := wire.SetOption(&options, name, string(joined)); err != nil {
			return options, err
		}
	}
	return options, nil
}

func isListOption(name string) bool {
	return slices.ContainsFunc(wire.Options(), func(o wire.Option) bool { return o.List && o.Name == name })
}

// wantsBinary reports whether the client asks for the binary form of an answer.
func (x *exchange) wantsBinary() bool {
	return bytes.Contains(x.request.Request.Header.Peek("Accept"), []byte(binaryType))
}

// reply sends one answer.
func (x *exchange) reply(answer *wire.Answer) {
	if answer.Result.Status == assign.Infeasible {
		x.request.SetStatusCode(http.StatusUnprocessableEntity)
	}
	out := x.space.out[:0]
	if x.wantsBinary() {
		x.send(binaryType, answer.AppendBinary(out))
	} else {
		x.send(jsonType, append(answer.AppendJSON(out), '\n'))
	}
}

// send sets the reply to a copy of body, and keeps body's memory for the next reply.
func (x *exchange) send(contentType string, body []byte) {
	x.space.out = body
	x.request.SetContentType(contentType)
	x.request.SetBody(body)
}
