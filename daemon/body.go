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

// This file receives a request's body, within the limits on memory and time.

const (
	// chunkedLength is fasthttp's ContentLength for a chunked body. A lower one means that no length is given.
	chunkedLength = -1
	// firstChunkBytes is the room that a chunked body starts with. The room doubles whenever it is full.
	firstChunkBytes = 4096

	// An unwanted body is skipped in pieces of skipBytes. The client has skipPatience to send each
	// piece, and skipLongest for them all.
	skipBytes    = 1 << 16
	skipPatience = 200 * time.Millisecond
	skipLongest  = 5 * time.Second
)

// readBody returns the body, aligned for use in place, and says whether it is binary. It takes
// a CPU, and reserves the memory that reading a problem from the body takes.
func (x *exchange) readBody() (body []byte, isBinary bool, err error) {
	body, err = x.takeBody()
	if err != nil {
		return nil, false, err
	}
	// The content type alone will not do, as curl labels a file as a form unless it is told otherwise.
	if bytes.HasPrefix(x.request.Request.Header.ContentType(), []byte(binaryType)) || startsAsBinary(body) {
		return body, true, x.reserve(mmio.ViewBytes(body))
	}
	return body, false, x.reserve(jsontape.Footprint(body))
}

// takeBody receives the body, and takes a CPU to read it with.
func (x *exchange) takeBody() ([]byte, error) {
	encoding := x.request.Request.Header.ContentEncoding()
	if len(encoding) > 0 && string(encoding) != "identity" {
		return nil, refuse(http.StatusBadRequest, "the body must not be compressed")
	}
	body, err := x.receive()
	if err != nil {
		return nil, err
	}
	x.takeCPU()
	if len(body) > smallBody {
		x.class = large
	}
	return body, nil
}

// startsAsBinary reports whether a body starts as a .npy or a .kmx file does.
func startsAsBinary(body []byte) bool {
	return bytes.HasPrefix(body, []byte("\x93NUMPY")) || bytes.HasPrefix(body, []byte("\x89KMX"))
}

// receive reads a body to its end. One that is cut short is an error, so that its request changes nothing.
func (x *exchange) receive() ([]byte, error) {
	filled := 0
	if stream := x.request.RequestBodyStream(); stream != nil {
		var err error
		filled, err = x.fillBody(stream)
		if err != nil {
			return nil, err
		}
	}
	x.bodyRead = true
	return x.space.body.Data[:filled], x.server.admission.checkBody(filled)
}

// fillBody copies the stream into the workspace's buffer, and returns the number of bytes.
func (x *exchange) fillBody(stream io.Reader) (filled int, _ error) {
	length := x.request.Request.Header.ContentLength()
	chunked := length == chunkedLength
	room := 0
	for chunked || filled < length {
		if filled == room {
			room = length
			if chunked {
				// The length is unknown, so the body is admitted a piece at a time.
				room = max(2*filled, firstChunkBytes)
			}
			if err := x.makeRoom(filled, room); err != nil {
				return 0, err
			}
		}

		n, err := stream.Read(x.space.body.Data[filled:room])
		filled += n
		// A chunked body gives io.EOF only after its last chunk. If it is cut short, the error is another.
		if errors.Is(err, io.EOF) && (chunked || filled == length) {
			break
		}
		if err != nil {
			return 0, x.server.unreadable(err)
		}
	}
	return filled, nil
}

// makeRoom grows the body's buffer, which is full, to a new size.
func (x *exchange) makeRoom(filled, size int) error {
	if err := x.server.admission.checkBody(filled); err != nil {
		return err
	}
	if err := x.reserve(int64(size - filled)); err != nil {
		return err
	}
	return x.space.body.Grow(size)
}

// parse runs work, which reads a JSON body. Only a few large bodies are parsed at once, to leave CPUs to others.
func (x *exchange) parse(body []byte, work func() error) error {
	if len(body) > smallBody {
		if err := x.takePlace(&x.context, x.server.admission.parsers); err != nil {
			return err
		}
		defer x.leavePlace()
	}
	return work()
}

// skipBody reads a body that was not wanted, as many clients look for the answer only once they
// have sent it all. A client that keeps the daemon waiting is cut off instead.
func (s *Server) skipBody(ctx *fasthttp.RequestCtx) {
	stream := ctx.RequestBodyStream()
	length := ctx.Request.Header.ContentLength()
	hasBody := length > 0 || length == chunkedLength
	if stream == nil || !hasBody {
		return
	}

	ctx.SetConnectionClose()
	start := time.Now()
	for time.Since(start) < skipLongest && s.solving.Err() == nil {
		if err := ctx.Conn().SetReadDeadline(time.Now().Add(skipPatience)); err != nil {
			return
		}
		if _, err := io.CopyN(io.Discard, stream, skipBytes); err != nil {
			return
		}
	}
}
