package poll

import (
	"io"
	"net"
	"os"
	"sync"
	"syscall"
	"time"
)

// stream is what a connection and a file have in common.
type stream interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// socket can leave Go's poller. While it is in there, all that arrives wakes the poller's thread,
// which takes the CPU from an end that is polling: on two CPUs that nearly doubles a small round trip.
//
// Only the owner changes the members, so it may read them without the mutex.
type socket struct {
	mutex sync.Mutex
	// waiting is the socket in the poller, and raw its descriptor, if it has one. While the socket
	// is away, waiting is nil, and the descriptor is fd.
	waiting stream
	raw     syscall.RawConn
	fd      uintptr
	closed  bool
}

func (s *socket) away() bool { return s.waiting == nil }

func (s *socket) waitOn(in stream) {
	s.waiting, s.raw = in, nil
	if holder, ok := in.(syscall.Conn); ok {
		s.raw, _ = holder.SyscallConn() // without it, reads just sleep
	}
}

// Control lends the descriptor, if it is open, for a use that does not wait. Any goroutine may call it.
func (s *socket) Control(use func(fd uintptr)) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case s.closed:
		return net.ErrClosed
	case s.away():
		use(s.fd)
	case s.raw != nil:
		return s.raw.Control(use)
	}
	return nil
}

// leave swaps the descriptor for a copy that the poller does not know, if there is one to be had.
func (s *socket) leave() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	copied := false
	if s.raw.Control(func(fd uintptr) { s.fd, copied = duplicate(fd) }) == nil && copied {
		_ = s.waiting.Close()
		s.waiting = nil
	}
}

// rejoin goes back as a file, which unlike a new connection needs no further descriptor.
func (s *socket) rejoin() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.closed {
		return net.ErrClosed
	}
	s.waitOn(os.NewFile(s.fd, "socket"))
	return nil
}

// wake ends a read that is asleep.
func (s *socket) wake() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.away() {
		_ = s.waiting.SetReadDeadline(time.Now()) // it may have closed meanwhile
	}
}

func (s *socket) close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.closed {
		return net.ErrClosed
	}
	if s.closed = true; s.away() {
		return os.NewFile(s.fd, "socket").Close()
	}
	return s.waiting.Close()
}
