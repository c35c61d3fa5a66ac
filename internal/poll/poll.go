// Package poll lets a connection try to read for a moment before it sleeps, since waking a thread
// takes longer than a small solve.
package poll

import (
	"errors"
	"net"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
)

// usual covers a small solve, or a client's own work between two requests.
const usual = 200 * time.Microsecond

// mostSkipped is how many reads may go by between two polls that come to nothing.
const mostSkipped = 256

// Default is how long to poll on this machine: not at all on one CPU, or where a quota would pay for it.
func Default() time.Duration {
	if runtime.NumCPU() < 2 || runtime.GOMAXPROCS(0) < 2 || !hasFreeCPUs() {
		return 0
	}
	return usual
}

// Pace is shared by connections, so that they poll only on CPUs that have nothing else to do.
type Pace struct {
	limit time.Duration
	spare int64
	// taken counts the CPUs that poll or work.
	taken atomic.Int64
	polls atomic.Int64
}

// NewPace polls for that long, or never if it is not positive. It leaves one CPU to the other end.
func NewPace(limit time.Duration) *Pace {
	return &Pace{limit: limit, spare: int64(max(1, min(runtime.NumCPU(), runtime.GOMAXPROCS(0))-1))}
}

// Work counts CPUs as busy, or as free again if the number is negative.
func (p *Pace) Work(cpus int) { p.taken.Add(int64(cpus)) }

// Polls is how many reads have polled.
func (p *Pace) Polls() int64 { return p.polls.Load() }

// Conn polls for what it expects soon: the answer to its last write. It is for one goroutine;
// others may use the Conn inside it.
type Conn struct {
	net.Conn
	pace *Pace
	raw  syscall.RawConn
	// expects says that a write was the last thing done, or a read that polled with success.
	expects bool
	// skip is the reads left to go without polling, of the backoff that the last failure began.
	skip, backoff int
	read, write   deadline

	// These are attempt's, which is made once so that a read allocates nothing.
	attempt func(fd uintptr) bool
	into    []byte
	got     int
}

// deadline is set only when it comes sooner or has been reached, as moving a timer may wake a thread.
type deadline struct{ wanted, set time.Time }

// Wrap returns a connection that polls at this pace.
func (p *Pace) Wrap(conn net.Conn) *Conn {
	c := &Conn{Conn: conn, pace: p}
	if holder, ok := conn.(syscall.Conn); ok && p.limit > 0 {
		c.raw, _ = holder.SyscallConn() // without it, reads just sleep
		c.attempt = c.spin
	}
	return c
}

// Read implements net.Conn.
func (c *Conn) Read(into []byte) (int, error) {
	if n := c.poll(into); n > 0 {
		return n, nil
	}
	for {
		n, err := c.Conn.Read(into)
		if err == nil || !c.read.renew(err, c.Conn.SetReadDeadline) {
			return n, err
		}
	}
}

// Write implements net.Conn.
func (c *Conn) Write(data []byte) (sent int, _ error) {
	for c.expects = true; ; {
		n, err := c.Conn.Write(data[sent:])
		if sent += n; err == nil || !c.write.renew(err, c.Conn.SetWriteDeadline) {
			return sent, err
		}
	}
}

// poll leaves the end of the stream, and any error, for an ordinary read to find.
func (c *Conn) poll(into []byte) int {
	if c.raw == nil || !c.expects || len(into) == 0 {
		return 0
	}
	if c.skip > 0 {
		c.skip, c.expects = c.skip-1, false
		return 0
	}
	if c.got = 0; c.pace.taken.Add(1) <= c.pace.spare {
		c.into = into
		c.pace.polls.Add(1)
		_ = c.raw.Read(c.attempt)
	}
	c.pace.taken.Add(-1)
	c.into, c.expects = nil, c.got > 0
	return c.got
}

func (c *Conn) spin(fd uintptr) bool {
	start, p := time.Now(), c.pace
	for again := true; again; {
		c.got, again = readNow(fd, c.into)
		// Data that comes late may have waited while another program had the CPU.
		if time.Since(start) > p.limit || again && p.taken.Load() > p.spare {
			c.skip, c.backoff = c.backoff, min(2*c.backoff+1, mostSkipped)
			return true
		}
	}
	c.backoff /= 2
	return true
}

// SetReadDeadline implements net.Conn.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.read.want(t, c.Conn.SetReadDeadline) }

// SetWriteDeadline implements net.Conn.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.write.want(t, c.Conn.SetWriteDeadline) }

// SetDeadline implements net.Conn.
func (c *Conn) SetDeadline(t time.Time) error {
	return errors.Join(c.SetReadDeadline(t), c.SetWriteDeadline(t))
}

func (d *deadline) want(t time.Time, set func(time.Time) error) error {
	if d.wanted = t; t.IsZero() || !d.set.IsZero() && !t.Before(d.set) {
		return nil
	}
	d.set = t
	return set(t)
}

// renew reports whether an error came from a deadline that has since been put off.
func (d *deadline) renew(err error, set func(time.Time) error) bool {
	if !errors.Is(err, os.ErrDeadlineExceeded) || d.set.Equal(d.wanted) {
		return false
	}
	d.set = d.wanted
	return set(d.set) == nil
}
