package poll

import (
	"errors"
	"net"
	"os"
	"runtime"
	"sync/atomic"
	"time"
)

// mostSkipped is how many reads may go by between two polls that come to nothing.
const mostSkipped = 256

// steady is how many polls in a row must succeed before a Unix socket leaves the poller.
const steady = 4

// Conn polls for what it expects soon: the answer to its last write. It is for one goroutine,
// but others may call Close, Control and Interrupt, and ask for its addresses.
type Conn struct {
	*socket
	local, remote net.Addr
	unix          bool
	pace          *Pace
	interrupted   atomic.Bool
	// expects says that a write was the last thing done, or a read that polled with success.
	expects bool
	// skip is the reads left to go without polling, of the backoff that the last failure began.
	skip, backoff int
	// streak counts the polls that have succeeded since the last wait.
	streak      int
	read, write deadline

	// These are tryRead's and tryWrite's, which are made once so that nothing is allocated.
	tryRead, tryWrite func(fd uintptr)
	buffer            []byte
	moved             int
	again             bool
}

// deadline is set only when it comes sooner or has been reached, as moving a timer may wake a thread.
type deadline struct {
	wanted, set time.Time
	setOn       func(stream, time.Time) error
}

// Wrap returns a connection that polls at this pace, and takes the place of the given one.
func (p *Pace) Wrap(conn net.Conn) *Conn {
	c := &Conn{socket: new(socket), local: conn.LocalAddr(), remote: conn.RemoteAddr(), pace: p}
	_, c.unix = conn.(*net.UnixConn)
	c.waitOn(conn)
	// Nothing else would close a socket that is dropped while it is away.
	runtime.AddCleanup(c, func(dropped *socket) { _ = dropped.close() }, c.socket)
	c.read.setOn, c.write.setOn = stream.SetReadDeadline, stream.SetWriteDeadline
	c.tryRead = func(fd uintptr) { c.moved, c.again = readNow(fd, c.buffer) }
	c.tryWrite = func(fd uintptr) { c.moved = writeNow(fd, c.buffer) }
	return c
}

// Read implements net.Conn.
func (c *Conn) Read(into []byte) (int, error) {
	if n := c.poll(into); n > 0 {
		return n, nil
	}
	if err := c.prepareToWait(); err != nil {
		return 0, err
	}
	for c.streak = 0; !c.interrupted.Load(); {
		n, err := c.waiting.Read(into)
		if err == nil || !c.read.renew(err, c.waiting) {
			return n, err
		}
	}
	return 0, os.ErrDeadlineExceeded
}

// Write implements net.Conn.
func (c *Conn) Write(data []byte) (sent int, _ error) {
	if c.expects = true; c.away() {
		if sent = c.try(c.tryWrite, data); sent == len(data) {
			return sent, nil
		}
	}
	if err := c.prepareToWait(); err != nil {
		return sent, err
	}
	for {
		n, err := c.waiting.Write(data[sent:])
		if sent += n; err == nil || !c.write.renew(err, c.waiting) {
			return sent, err
		}
	}
}

// try leaves the end of the stream, and any error, for an ordinary read or write to find.
func (c *Conn) try(move func(fd uintptr), buffer []byte) int {
	c.buffer, c.moved, c.again = buffer, 0, false
	_ = c.Control(move)
	c.buffer = nil
	return c.moved
}

func (c *Conn) prepareToWait() error {
	if !c.away() {
		return nil
	}
	if err := c.rejoin(); err != nil {
		return err
	}
	c.streak, c.read.set, c.write.set = 0, time.Time{}, time.Time{}
	return errors.Join(c.SetReadDeadline(c.read.wanted), c.SetWriteDeadline(c.write.wanted))
}

func (c *Conn) poll(into []byte) (got int) {
	if c.pace.limit <= 0 || c.raw == nil || !c.expects || len(into) == 0 || c.interrupted.Load() {
		return 0
	}
	if c.skip > 0 {
		c.skip, c.expects = c.skip-1, false
		return 0
	}
	if c.pace.taken.Add(1) <= c.pace.spare {
		c.pace.polls.Add(1)
		got = c.spin(into)
	}
	c.pace.taken.Add(-1)
	if c.expects = got > 0; c.expects {
		if c.streak++; c.streak == steady && c.unix {
			c.leave()
		}
	}
	return got
}

func (c *Conn) spin(into []byte) (got int) {
	start, p := time.Now(), c.pace
	if due := c.read.wanted; !due.IsZero() && start.After(due) {
		return 0
	}
	for c.again = true; c.again; {
		got = c.try(c.tryRead, into)
		// Data that comes late may have waited while another program had the CPU.
		if time.Since(start) > p.limit || c.again && p.taken.Load() > p.spare {
			c.skip, c.backoff = c.backoff, min(2*c.backoff+1, mostSkipped)
			return got
		}
	}
	c.backoff /= 2
	return got
}

// Interrupt makes this read and all later ones time out.
func (c *Conn) Interrupt() {
	c.interrupted.Store(true)
	c.wake()
}

// IsUnix reports whether it is on a Unix socket.
func (c *Conn) IsUnix() bool { return c.unix }

// Close implements net.Conn.
func (c *Conn) Close() error { return c.close() }

// LocalAddr implements net.Conn.
func (c *Conn) LocalAddr() net.Addr { return c.local }

// RemoteAddr implements net.Conn.
func (c *Conn) RemoteAddr() net.Addr { return c.remote }

// SetReadDeadline implements net.Conn.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.read.want(t, c.waiting) }

// SetWriteDeadline implements net.Conn.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.write.want(t, c.waiting) }

// SetDeadline implements net.Conn.
func (c *Conn) SetDeadline(t time.Time) error {
	return errors.Join(c.SetReadDeadline(t), c.SetWriteDeadline(t))
}

// want only notes the time if the socket is away, and so has no stream.
func (d *deadline) want(t time.Time, on stream) error {
	if d.wanted = t; on == nil || t.IsZero() || !d.set.IsZero() && !t.Before(d.set) {
		return nil
	}
	d.set = t
	return d.setOn(on, t)
}

// renew reports whether an error came from a deadline that has since been put off.
func (d *deadline) renew(err error, on stream) bool {
	if !errors.Is(err, os.ErrDeadlineExceeded) || d.set.Equal(d.wanted) {
		return false
	}
	d.set = d.wanted
	return d.setOn(on, d.set) == nil
}
