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

// socket reaches a daemon on a Unix socket. It writes and reads on the caller's goroutine, where
// net/http would hand each call to two others.
type socket struct {
	path  string
	mutex sync.Mutex
	pace  *poll.Pace
	idle  []*connection
}

type connection struct {
	*poll.Conn
	reader   *bufio.Reader
	head     []byte
	response fasthttp.Response
	// hangUp is made once, so that a call allocates less.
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

// takeIdle returns nil if there is none.
func (s *socket) takeIdle(c *Client) (conn *connection) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.pace == nil {
		s.pace = poll.NewPace(cmp.Or(c.Poll, poll.Default()))
	}
	if last := len(s.idle) - 1; last >= 0 {
		conn, s.idle = s.idle[last], s.idle[:last]
	}
	return conn
}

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
	conn.reader = bufio.NewReaderSize(conn.Conn, 16<<10)
	return conn, nil
}

func (s *socket) send(ctx context.Context, c *Client, one *call) (err error) {
	for err = ctx.Err(); err == nil; {
		conn := s.takeIdle(c)
		kept := conn != nil
		if !kept {
			if conn, err = s.dial(ctx); err != nil {
				break
			}
		}
		var sent, reusable bool
		if sent, reusable, err = conn.exchange(ctx, one); reusable {
			s.keep(conn)
		} else {
			conn.hangUp()
		}
		if err == nil {
			return nil
		}
		// The daemon may have closed a connection that was kept.
		if kept && (!sent || one.repeatable()) {
			err = nil
		}
		err = cmp.Or(ctx.Err(), err)
	}
	return &url.Error{Op: one.method, URL: "http://kmd" + string(one.target), Err: err}
}

func (conn *connection) exchange(ctx context.Context, one *call) (sent, reusable bool, err error) {
	if ctx.Done() != nil {
		stop := context.AfterFunc(ctx, conn.hangUp)
		defer func() { reusable = stop() && reusable }()
	}
	head := append(append(append(conn.head[:0], one.method...), ' '), one.target...)
	head = append(append(head, " HTTP/1.1\r\nHost: kmd\r\nAccept: "+binaryType+"\r\nContent-Type: "...), one.contentType...)
	head = append(strconv.AppendInt(append(head, "\r\nContent-Length: "...), int64(len(one.body())), 10), "\r\n\r\n"...)
	conn.head = head
	copy(one.buffer[headroom-len(head):], head)
	// A daemon that refuses a body may answer, and close, before it has all been sent.
	_, unsent := conn.Write(one.buffer[headroom-len(head):])
	if err := conn.response.Read(conn.reader); err != nil {
		return unsent == nil, false, cmp.Or(unsent, err)
	}
	one.status, one.reply = conn.response.StatusCode(), conn.response.SwapBody(one.reply[:0])
	return true, unsent == nil && !conn.response.ConnectionClose(), nil
}
