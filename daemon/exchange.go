package daemon

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/cells"
	"github.com/kmd-solver/kmd/mmio"
)

const jsonType, binaryType = "application/json", "application/octet-stream"

// hangUpPoll is how often a request that waits or runs long looks for its client.
const hangUpPoll = 10 * time.Millisecond

// A body takes up to this many times its size once it is parsed or widened.
const jsonGrowth, binaryGrowth = 14, 2

// keptBytes is the most memory that an exchange takes back to its class's pool.
var keptBytes = [2]int64{small: 32 << 20, large: 256 << 20}

// exchange is one request in flight, with the memory that it reuses from earlier ones.
type exchange struct {
	*Server
	request *fasthttp.RequestCtx
	started time.Time
	class   int
	// What the request holds, and gives back when it ends.
	reserved     [2]int64
	solveBytes   int64
	hasWorker    bool
	watched      context.Context
	stopWatching func()
	file         *mmio.File
	bodyRead     bool

	solver  assign.Solver
	decoder wire.Decoder
	body    cells.Buffer
	out     []byte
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
	return x
}

// end gives back what the request held. After a panic its memory is not trusted again.
func (x *exchange) end(panicked bool) {
	x.closeFile()
	x.releaseWorker()
	x.unwatch()
	held := x.reserved[small] + x.reserved[large]
	for class, bytes := range x.reserved {
		if bytes > 0 {
			x.admission.memory[class].leave(bytes)
		}
	}
	x.request, x.reserved, x.solveBytes = nil, [2]int64{}, 0
	if class := min(len(x.body.Data)/(2*smallBody), large); !panicked && held <= keptBytes[class] {
		x.exchanges[class].Put(x)
	}
}

func (x *exchange) closeFile() {
	if x.file != nil {
		_ = x.file.Close() // it was only read
		x.file = nil
	}
}

func (x *exchange) releaseWorker() {
	if x.hasWorker {
		x.admission.workers.leave(1)
		x.hasWorker = false
	}
}

// watch returns a context that ends if the client hangs up, which fasthttp's does not.
func (x *exchange) watch() context.Context {
	if x.watched != nil {
		return x.watched
	}
	ctx, cancel := context.WithCancel(x.solving)
	conn, done := x.request.Conn(), make(chan struct{})
	go func() {
		defer close(done)
		defer cancel()
		poll := time.NewTicker(hangUpPoll)
		defer poll.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-poll.C:
				if hungUp(conn) {
					return
				}
			}
		}
	}()
	x.watched, x.stopWatching = ctx, func() { cancel(); <-done }
	return ctx
}

func (x *exchange) unwatch() {
	if x.watched != nil {
		x.stopWatching()
		x.watched = nil
	}
}

// context is what a solve runs under. A small one ends too soon to be worth watching.
func (x *exchange) context() context.Context {
	if x.class == large {
		return x.watch()
	}
	return x.solving
}

// reserve takes memory before it is spent.
func (x *exchange) reserve(bytes int64) error {
	memory := x.admission.memory
	if x.class == small && x.reserved[small]+bytes > min(memory[small].size, keptBytes[small]) {
		x.class = large
	}
	if need := x.reserved[x.class] + bytes; need > memory[x.class].size {
		return tooMuchMemory("max-memory", need, memory[x.class].size)
	}
	err := x.admission.enter(memory[x.class], bytes, x.class, x.watch)
	if err == nil {
		x.reserved[x.class] += bytes
	}
	return err
}

// reserveForSolve counts only the largest of a request's solves, as they share their memory.
func (x *exchange) reserveForSolve(bytes int64) (err error) {
	if bytes > x.solveBytes {
		if err = x.reserve(bytes - x.solveBytes); err == nil {
			x.solveBytes = bytes
		}
	}
	return err
}

func (x *exchange) admitShape(rows, cols int) error {
	if err := x.admission.checkShape(rows, cols); err != nil {
		return err
	}
	return x.reserveForSolve(int64(sideBytes * (rows + cols)))
}

// queue waits for a worker. The wait counts towards the options' timeout.
func (x *exchange) queue(options *assign.Options) error {
	if x.class = large; x.hasWorker {
		return nil
	}
	ctx := x.watch()
	if options.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, x.started.Add(options.Timeout))
		defer cancel()
	}
	err := x.admission.enter(x.admission.workers, 1, large, func() context.Context { return ctx })
	if x.hasWorker = err == nil; options.Timeout > 0 {
		options.Timeout = max(1, options.Timeout-time.Since(x.started))
	}
	return err
}

// readBody returns the body, aligned for use in place, and says whether it is binary.
func (x *exchange) readBody() (body []byte, binary bool, err error) {
	header, stream := &x.request.Request.Header, x.request.RequestBodyStream()
	if len(header.ContentEncoding()) > 0 && string(header.ContentEncoding()) != "identity" {
		return nil, false, refuse(http.StatusBadRequest, "the body must not be compressed")
	}
	growth, length := int64(jsonGrowth), header.ContentLength()
	if bytes.HasPrefix(header.ContentType(), []byte(binaryType)) {
		growth, binary = binaryGrowth, true
	}
	// A chunked body's length is unknown, so it is admitted a piece at a time.
	chunked, filled := length == -1, 0
	for size := max(length, 0); stream != nil; size = max(2*size, 4096) {
		err := x.admission.checkBody(max(length, filled))
		if err == nil && size > filled {
			if err = x.reserve(growth * int64(size-filled)); err == nil {
				err = x.body.Grow(size)
			}
		}
		if err != nil {
			return nil, false, err
		}
		n, err := io.ReadFull(stream, x.body.Data[filled:size])
		if filled += n; chunked && (errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) || !chunked && err == nil {
			break
		}
		if err != nil {
			return nil, false, x.unreadable(err)
		}
	}
	if x.bodyRead, body = true, x.body.Data[:filled]; filled > smallBody {
		x.class = large
	}
	// curl labels a file as a form unless it is told otherwise.
	binary = binary || bytes.HasPrefix(body, []byte("\x93NUMPY")) || bytes.HasPrefix(body, []byte("\x89KMX"))
	return body, binary, x.admission.checkBody(filled)
}

// parse runs work, which reads a JSON body. Large bodies take turns, to leave the CPUs to others.
func (x *exchange) parse(body []byte, work func() error) error {
	if len(body) > smallBody {
		if err := x.admission.enter(x.admission.parsers, 1, large, x.watch); err != nil {
			return err
		}
		defer x.admission.parsers.leave(1)
	}
	return work()
}

// options reads the query string.
func (x *exchange) options() (options assign.Options, err error) {
	options.Kernel = x.config.Kernel
	query := x.request.QueryArgs()
	for name, value := range query.All() {
		if len(query.PeekMultiBytes(name)) > 1 {
			return options, refuse(http.StatusBadRequest, "%.40q is given twice in the query string", name)
		}
		if err := wire.SetOption(&options, string(name), string(value)); err != nil {
			return options, err
		}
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
