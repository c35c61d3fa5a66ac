package poll

import (
	"errors"
	"net"
	"os"
	"runtime"
	"sync/atomic"
	"time"
)

// mostSkipped is the most reads that go without polling after a poll has failed.
const mostSkipped = 256

// steady is how many polls in a row must succeed before a Unix socket leaves Go's network poller.
const steady = 4

// Conn polls for what it expects soon: the answer to its last write. It is for one goroutine,
// but others may call Close, Control and Interrupt, and ask for its addresses.
type Conn struct {
	*socket
	local, remote net.Addr
	isUnix        bool
	pace          *Pace
	interrupted   atomic.Bool

	// expectsData says that the last thing done was a write, or a read that polled with success.
	expectsData bool
	// toSkip is how many more reads will go without polling, because a poll failed.
	toSkip int
	// backoff is how many reads the next failure will skip. Failures double it, and successes halve it.
	backoff int
	// streak counts the polls that have succeeded since the last sleep.
	streak int

	readDeadline, writeDeadline deadline

	// tryRead and tryWrite move data without waiting. They are made once so that nothing is
	// allocated, and so have their argument and their results in attempt.
	tryRead, tryWrite func(fd uintptr)
	attempt           attempt
}

// attempt is one read or write that does not wait.
type attempt struct {
	buffer []byte
	// moved is the number of bytes that were read or written.
	moved int
	// again says that a read found no data yet.
	again bool
}

// deadline is a read or write deadline that is applied lazily, since moving a timer may wake a
// thread. One that is put off stays as it was until it is reached, and is only then renewed.
type deadline struct {
	// wanted is the caller's deadline.
	wanted time.Time
	// set is the one that the stream has.
	set   time.Time
	setOn func(stream, time.Time) error
}

// Wrap returns a connection that polls at this pace, and takes the place of the given one.
func (p *Pace) Wrap(conn net.Conn) *Conn {
	_, isUnix := conn.(*net.UnixConn)
	c := &Conn{
		socket:        new(socket),
		local:         conn.LocalAddr(),
		remote:        conn.RemoteAddr(),
		isUnix:        isUnix,
		pace:          p,
		readDeadline:  deadline{setOn: stream.SetReadDeadline},
		writeDeadline: deadline{setOn: stream.SetWriteDeadline},
	}
	c.waitOn(conn)
	c.tryRead = func(fd uintptr) { c.attempt.moved, c.attempt.again = readNow(fd, c.attempt.buffer) }
	c.tryWrite = func(fd uintptr) { c.attempt.moved = writeNow(fd, c.attempt.buffer) }

	// Nothing else would close a socket that is dropped while it is away from the poller.
	runtime.AddCleanup(c, func(dropped *socket) { _ = dropped.close() }, c.socket)
	return c
}

// Read implements net.Conn.
func (c *Conn) Read(into []byte) (int, error) {
	polled := c.poll(into)
	if polled > 0 {
		return polled, nil
	}

	if err := c.prepareToWait(); err != nil {
		return 0, err
	}
	c.streak = 0
	for !c.interrupted.Load() {
		n, err := c.waiting.Read(into)
		if err == nil {
			return n, nil
		}
		renewed := c.readDeadline.renew(err, c.waiting)
		if !renewed {
			return n, err
		}
	}
	return 0, os.ErrDeadlineExceeded
}

// Write implements net.Conn.
func (c *Conn) Write(data []byte) (sent int, _ error) {
	c.expectsData = true
	if c.away() {
		sent = c.try(c.tryWrite, data)
		if sent == len(data) {
			return sent, nil
		}
	}

	if err := c.prepareToWait(); err != nil {
		return sent, err
	}
	for {
		n, err := c.waiting.Write(data[sent:])
		sent += n
		if err == nil {
			return sent, nil
		}
		renewed := c.writeDeadline.renew(err, c.waiting)
		if !renewed {
			return sent, err
		}
	}
}

// try runs tryRead or tryWrite, and returns the bytes moved. It leaves the end of the stream, and
// any error, for an ordinary read or write to find.
func (c *Conn) try(move func(fd uintptr), buffer []byte) int {
	c.attempt = attempt{buffer: buffer}
	_ = c.Control(move)
	c.attempt.buffer = nil
	return c.attempt.moved
}

// prepareToWait brings a socket that is away back into the poller, with its deadlines.
func (c *Conn) prepareToWait() error {
	if !c.away() {
		return nil
	}
	if err := c.rejoin(); err != nil {
		return err
	}
	c.streak = 0
	c.readDeadline.set = time.Time{}
	c.writeDeadline.set = time.Time{}
	return errors.Join(c.SetReadDeadline(c.readDeadline.wanted), c.SetWriteDeadline(c.writeDeadline.wanted))
}

// poll reads without sleeping, if data is expected and a CPU is free. It returns 0 if it read nothing.
func (c *Conn) poll(into []byte) (got int) {
	canPoll := c.pace.limit > 0 && c.raw != nil
	if !canPoll || !c.expectsData || len(into) == 0 || c.interrupted.Load() {
		return 0
	}
	if c.toSkip > 0 {
		c.toSkip--
		c.expectsData = false
		return 0
	}

	taken := c.pace.taken.Add(1)
	if taken <= c.pace.spare {
		c.pace.polls.Add(1)
		got = c.spin(into)
	}
	c.pace.taken.Add(-1)

	c.expectsData = got > 0
	if got > 0 {
		c.streak++
		if c.streak == steady && c.isUnix {
			c.leave()
		}
	}
	return got
}

// spin tries to read until data comes, the time is up, or the CPU is needed for other work.
func (c *Conn) spin(into []byte) int {
	start := time.Now()
	due := c.readDeadline.wanted
	if !due.IsZero() && start.After(due) {
		return 0
	}
	for {
		got := c.try(c.tryRead, into)
		// Data that comes late is a failure too, as it may have waited while another program had the CPU.
		late := time.Since(start) > c.pace.limit
		if late || c.attempt.again && c.pace.isCrowded() {
			c.toSkip = c.backoff
			c.backoff = min(2*c.backoff+1, mostSkipped)
			return got
		}
		if !c.attempt.again {
			c.backoff /= 2
			return got
		}
	}
}

// Interrupt makes this read and all later ones time out.
func (c *Conn) Interrupt() {
	c.interrupted.Store(true)
	c.wake()
}

// IsUnix reports whether it is on a Unix socket.
func (c *Conn) IsUnix() bool { return c.isUnix }

// Close implements net.Conn.
func (c *Conn) Close() error { return c.close() }

// LocalAddr implements net.Conn.
func (c *Conn) LocalAddr() net.Addr { return c.local }

// RemoteAddr implements net.Conn.
func (c *Conn) RemoteAddr() net.Addr { return c.remote }

// SetReadDeadline implements net.Conn.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.readDeadline.want(t, c.waiting) }

// SetWriteDeadline implements net.Conn.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.writeDeadline.want(t, c.waiting) }

// SetDeadline implements net.Conn.
func (c *Conn) SetDeadline(t time.Time) error {
	return errors.Join(c.SetReadDeadline(t), c.SetWriteDeadline(t))
}

// want notes a new deadline, and sets it on the stream if it comes sooner than the one that is set.
// A socket that is away has no stream.
func (d *deadline) want(t time.Time, on stream) error {
	d.wanted = t
	comesSooner := !t.IsZero() && (d.set.IsZero() || t.Before(d.set))
	if on == nil || !comesSooner {
		return nil
	}
	d.set = t
	return d.setOn(on, t)
}

// renew sets the wanted deadline, if an error came from one that has since been put off. It reports whether it did.
func (d *deadline) renew(err error, on stream) bool {
	if !errors.Is(err, os.ErrDeadlineExceeded) || d.set.Equal(d.wanted) {
		return false
	}
	d.set = d.wanted
	return d.setOn(on, d.set) == nil
}
