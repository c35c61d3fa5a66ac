package daemon

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/mmio"
)

// readBody returns the body, aligned for use in place, and says whether it is binary. It reserves
// the memory that reading a problem from it takes.
func (x *exchange) readBody() (body []byte, binary bool, err error) {
	header := &x.request.Request.Header
	if len(header.ContentEncoding()) > 0 && string(header.ContentEncoding()) != "identity" {
		return nil, false, refuse(http.StatusBadRequest, "the body must not be compressed")
	}
	if body, err = x.receive(); err != nil {
		return nil, false, err
	}
	if len(body) > smallBody {
		x.class = large
	}
	// curl labels a file as a form unless it is told otherwise.
	binary = bytes.HasPrefix(header.ContentType(), []byte(binaryType)) ||
		bytes.HasPrefix(body, []byte("\x93NUMPY")) || bytes.HasPrefix(body, []byte("\x89KMX"))
	if binary {
		return body, true, x.reserve(mmio.ViewBytes(body))
	}
	return body, false, x.reserve(jsontape.Footprint(body))
}

// receive reads a body to its end. One that is cut short is an error, so it changes nothing.
func (x *exchange) receive() ([]byte, error) {
	stream, length := x.request.RequestBodyStream(), x.request.Request.Header.ContentLength()
	chunked, filled, size := length == -1, 0, 0
	for stream != nil && (chunked || filled < length) {
		if filled == size {
			// A chunked body's length is unknown, so it is admitted a piece at a time.
			if size = length; chunked {
				size = max(2*filled, 4096)
			}
			if err := x.makeRoom(filled, size); err != nil {
				return nil, err
			}
		}
		n, err := stream.Read(x.body.Data[filled:size])
		// Only the last chunk gives io.EOF itself.
		if filled += n; errors.Is(err, io.EOF) && (chunked || filled == length) {
			break
		} else if err != nil {
			return nil, x.unreadable(err)
		}
	}
	x.bodyRead = true
	return x.body.Data[:filled], x.admission.checkBody(filled)
}

func (x *exchange) makeRoom(filled, size int) error {
	if err := x.admission.checkBody(filled); err != nil {
		return err
	}
	if err := x.reserve(int64(size - filled)); err != nil {
		return err
	}
	return x.body.Grow(size)
}

// parse runs work, which reads a JSON body. Large bodies take turns, to leave the CPUs to others.
func (x *exchange) parse(body []byte, work func() error) error {
	if len(body) > smallBody {
		if err := x.enterCPU(&x.context, x.admission.parsers); err != nil {
			return err
		}
		defer x.leaveCPU()
	}
	x.pace.Work(1)
	defer x.pace.Work(-1)
	return work()
}

// skipBody reads a body that was not wanted, as many clients look for the answer only once they
// have sent it all. One that keeps the daemon waiting is cut off instead.
func (s *Server) skipBody(ctx *fasthttp.RequestCtx) {
	stream, length := ctx.RequestBodyStream(), ctx.Request.Header.ContentLength()
	if stream == nil || length == 0 || length < -1 {
		return
	}
	ctx.SetConnectionClose()
	const patience, longest = 200 * time.Millisecond, 5 * time.Second
	var err error
	for start := time.Now(); err == nil && time.Since(start) < longest && s.solving.Err() == nil; {
		if err = ctx.Conn().SetReadDeadline(time.Now().Add(patience)); err == nil {
			_, err = io.CopyN(io.Discard, stream, 1<<16)
		}
	}
}
