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

// socket can leave Go's network poller, and is then said to be away. While it is in the poller,
// all that arrives wakes the poller's thread, which takes the CPU from an end that is polling. On
// two CPUs that nearly doubles a small round trip.
//
// Only the goroutine that reads and writes changes waiting, raw and fd, so it may read them without the mutex.
type socket struct {
	mutex sync.Mutex
	// waiting is the socket in the poller, on which a read can sleep. It is nil while the socket is away.
	waiting stream
	// raw gives waiting's descriptor, or is nil if it has none.
	raw syscall.RawConn
	// fd is the descriptor while the socket is away.
	fd     uintptr
	closed bool
}

func (s *socket) away() bool { return s.waiting == nil }

// waitOn takes a stream that is in the poller.
func (s *socket) waitOn(in stream) {
	s.waiting = in
	s.raw = nil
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
	err := s.raw.Control(func(fd uintptr) { s.fd, copied = duplicate(fd) })
	if err == nil && copied {
		_ = s.waiting.Close()
		s.waiting = nil
	}
}

// rejoin puts the socket back into the poller. It goes as a file, which unlike a new connection
// needs no further descriptor.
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
	s.closed = true
	if s.away() {
		return os.NewFile(s.fd, "socket").Close()
	}
	return s.waiting.Close()
}
