package client

import (
	"bufio"
	"cmp"
	"context"
	"net"
	"net/url"
	"strconv"
	"sync"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/internal/poll"
)

// idleConnections is the most that are kept for later calls.
const idleConnections = 64

// readBufferBytes is each connection's buffer for its answers.
const readBufferBytes = 16 << 10

// socket reaches a daemon on a Unix socket. It writes and reads on the caller's goroutine, where
// net/http would hand each call to two others.
type socket struct {
	path string

	// mutex guards idle, and the making of pace.
	mutex sync.Mutex
	// pace is made at the first call, by when Client.Poll has been set.
	pace *poll.Pace
	idle []*connection
}

// connection is one connection to the daemon, with the memory that its calls reuse.
type connection struct {
	*poll.Conn
	reader *bufio.Reader
	// head is the request line and the headers.
	head     []byte
	response fasthttp.Response
	// hangUp closes the connection. It is made once, so that a call allocates less.
	hangUp func()
}

func (s *socket) closeIdle() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, conn := range s.idle {
		conn.hangUp()
	}
	s.idle = nil
}

// takeIdle returns the connection that was used last, or nil if none is idle.
func (s *socket) takeIdle(c *Client) *connection {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.pace == nil {
		s.pace = poll.NewPace(cmp.Or(c.Poll, poll.Default()))
	}
	if len(s.idle) == 0 {
		return nil
	}
	last := len(s.idle) - 1
	conn := s.idle[last]
	s.idle = s.idle[:last]
	return conn
}

// keep saves a connection for a later call, or closes it if enough are saved.
func (s *socket) keep(conn *connection) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.idle) == idleConnections {
		conn.hangUp()
	} else {
		s.idle = append(s.idle, conn)
	}
}

func (s *socket) dial(ctx context.Context) (*connection, error) {
	bare, err := new(net.Dialer).DialContext(ctx, "unix", s.path)
	if err != nil {
		return nil, err
	}
	conn := &connection{Conn: s.pace.Wrap(bare)}
	conn.hangUp = func() { _ = conn.Close() }
	conn.reader = bufio.NewReaderSize(conn.Conn, readBufferBytes)
	return conn, nil
}

// send fails with the type of error that net/http would give.
func (s *socket) send(ctx context.Context, c *Client, one *call) error {
	if err := s.sendAndRetry(ctx, c, one); err != nil {
		return &url.Error{Op: one.method, URL: "http://kmd" + string(one.target), Err: err}
	}
	return nil
}

// sendAndRetry tries another connection when an idle one fails, as the daemon may have closed it.
func (s *socket) sendAndRetry(ctx context.Context, c *Client, one *call) (err error) {
	for ctx.Err() == nil {
		conn := s.takeIdle(c)
		wasIdle := conn != nil
		if !wasIdle {
			conn, err = s.dial(ctx)
			if err != nil {
				return err
			}
		}

		sent, reusable, err := conn.exchange(ctx, one)
		if reusable {
			s.keep(conn)
		} else {
			conn.hangUp()
		}
		if err == nil {
			return nil
		}
		safeToRepeat := !sent || one.repeatable()
		if !wasIdle || !safeToRepeat {
			return cmp.Or(ctx.Err(), err)
		}
	}
	return ctx.Err()
}

// exchange writes a request and reads its reply. It reports whether the daemon may have acted on the
// request, and whether the connection can take another.
func (conn *connection) exchange(ctx context.Context, one *call) (sent, reusable bool, err error) {
	if ctx.Done() != nil {
		stopWatching := context.AfterFunc(ctx, conn.hangUp)
		defer func() {
			stoppedInTime := stopWatching()
			reusable = reusable && stoppedInTime
		}()
	}

	conn.head = one.appendHead(conn.head[:0])
	request := one.buffer[headroom-len(conn.head):]
	copy(request, conn.head)

	// The reply is read even if the write fails: a daemon that refuses a body may answer, and
	// close, before it has all been sent.
	_, writeErr := conn.Write(request)
	if err := conn.response.Read(conn.reader); err != nil {
		return writeErr == nil, false, cmp.Or(writeErr, err)
	}
	one.status = conn.response.StatusCode()
	one.reply = conn.response.SwapBody(one.reply[:0])
	return true, writeErr == nil && !conn.response.ConnectionClose(), nil
}

// appendHead writes the request line and the headers.
func (c *call) appendHead(to []byte) []byte {
	to = append(to, c.method...)
	to = append(to, ' ')
	to = append(to, c.target...)
	to = append(to, " HTTP/1.1\r\nHost: kmd\r\nAccept: "+binaryType+"\r\nContent-Type: "...)
	to = append(to, c.contentType...)
	to = append(to, "\r\nContent-Length: "...)
	to = strconv.AppendInt(to, int64(len(c.body())), 10)
	return append(to, "\r\n\r\n"...)
}
