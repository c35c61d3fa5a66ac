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
	"github.com/kmd-solver/kmd/mmio"
)

const jsonType, binaryType = "application/json", "application/octet-stream"

// exchange is one request in flight, with the memory that it reuses from earlier ones.
type exchange struct {
	*Server
	request *fasthttp.RequestCtx
	started time.Time
	class   int
	holdings
	context clientContext
	file    *mmio.File
	// posed is the request's problem, which is kept here as it would otherwise be allocated.
	posed    wire.Request
	bodyRead bool
	workspace
}

// workspace is the memory that a request is read, solved and answered in.
type workspace struct {
	solver  assign.Solver
	decoder wire.Decoder
	body    cells.Buffer
	view    mmio.File
	out     []byte
	// query is the last query string that was read, and queried its options.
	query   []byte
	queried assign.Options
}

func (s *Server) begin(request *fasthttp.RequestCtx) *exchange {
	class := small
	if request.Request.Header.ContentLength() > smallBody {
		class = large
	}
	x, _ := s.exchanges[class].Get().(*exchange)
	if x == nil {
		x = &exchange{Server: s}
		x.decoder.Admit = x.admitShape
	}
	x.request, x.started, x.class, x.bodyRead = request, request.Time(), class, false
	x.context.begin(s.solving, connectionOf(request), x.started)
	return x
}

// end gives back what the request held. After a panic its memory is not trusted again.
func (x *exchange) end(panicked bool) {
	x.closeFile()
	x.context.end()
	x.posed = wire.Request{}
	class := min(len(x.body.Data)/(2*smallBody), large)
	if x.request = nil; x.giveBack(class) && !panicked {
		x.exchanges[class].Put(x)
	}
}

func (x *exchange) closeFile() {
	if x.file != nil {
		_ = x.file.Close() // it was only read
		x.file = nil
	}
}

func (x *exchange) enterCPU(ctx context.Context, cpu *gate) error {
	err := x.admission.enter(ctx, cpu, 1, large)
	if err == nil {
		x.cpu = cpu
	}
	return err
}

func (x *exchange) leaveCPU() {
	if x.cpu != nil {
		x.cpu.leave(1)
		x.cpu = nil
	}
}

func (x *exchange) admitShape(rows, cols int) error {
	if err := x.admission.checkShape(rows, cols); err != nil {
		return err
	}
	return x.reserveForSolve(int64(sideBytes * (rows + cols)))
}

// queue waits for a worker. The wait counts towards the options' timeout.
func (x *exchange) queue(options *assign.Options) error {
	if x.class = large; x.cpu == x.admission.workers {
		return nil
	}
	var ctx context.Context = &x.context
	if options.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, x.started.Add(options.Timeout))
		defer cancel()
	}
	err := x.enterCPU(ctx, x.admission.workers)
	if options.Timeout > 0 {
		options.Timeout = max(1, options.Timeout-time.Since(x.started))
	}
	return err
}

// options gives those of the query string, which a client mostly repeats.
func (x *exchange) options() (_ assign.Options, err error) {
	if query := x.request.URI().QueryString(); x.query == nil || !bytes.Equal(query, x.query) {
		x.query = nil
		if x.queried, err = x.readQuery(); err != nil {
			return x.queried, err
		}
		x.query = append([]byte{}, query...)
	}
	return x.queried, nil
}

// readQuery takes a list with commas, or as one key for each number.
func (x *exchange) readQuery() (options assign.Options, err error) {
	options.Kernel = x.config.Kernel
	query := x.request.QueryArgs()
	var done []string
	for key := range query.All() {
		name := string(key)
		if slices.Contains(done, name) {
			continue
		}
		values := query.PeekMulti(name)
		if len(values) > 1 && !slices.ContainsFunc(wire.Options(), func(o wire.Option) bool { return o.List && o.Name == name }) {
			return options, refuse(http.StatusBadRequest, "%.40q is given twice in the query string", name)
		}
		if err := wire.SetOption(&options, name, string(bytes.Join(values, []byte(",")))); err != nil {
			return options, err
		}
		done = append(done, name)
	}
	return options, nil
}

func (x *exchange) wantsBinary() bool {
	return bytes.Contains(x.request.Request.Header.Peek("Accept"), []byte(binaryType))
}

// reply sends one answer.
func (x *exchange) reply(answer *wire.Answer) {
	if answer.Result.Status == assign.Infeasible {
		x.request.SetStatusCode(http.StatusUnprocessableEntity)
	}
	if x.wantsBinary() {
		x.send(binaryType, answer.AppendBinary(x.out[:0]))
	} else {
		x.send(jsonType, append(answer.AppendJSON(x.out[:0]), '\n'))
	}
}

func (x *exchange) send(contentType string, body []byte) {
	x.out = body
	x.request.SetContentType(contentType)
	x.request.SetBody(body)
}
