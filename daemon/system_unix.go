//go:build unix

package daemon

import (
	"io/fs"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

const (
	errRefused       = unix.ECONNREFUSED
	errNoUnixSockets = unix.EAFNOSUPPORT
)

// bindThenListen sets the socket's mode between binding and listening, when no one can connect yet.
func bindThenListen(path string, mode fs.FileMode) (net.Listener, error) {
	fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fd), path)
	defer func() { _ = file.Close() }() // the listener has its own copy
	if err := unix.Bind(fd, &unix.SockaddrUnix{Name: path}); err != nil {
		return nil, err
	}
	if err := os.Chmod(path, mode); err != nil {
		return nil, err
	}
	if err := unix.Listen(fd, unix.SOMAXCONN); err != nil {
		return nil, err
	}
	return net.FileListener(file)
}

// hasEnded looks at a socket without reading it. On a Unix socket, a client that has only finished
// sending has not ended; TCP cannot tell the two apart.
func hasEnded(fd uintptr, isTCP bool) bool {
	polled := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
	_, _ = unix.Poll(polled, 0) // a failure leaves no events, and the next look tries again
	events := polled[0].Revents
	if events&(unix.POLLHUP|unix.POLLERR) != 0 {
		return true
	}
	if !isTCP || events == 0 {
		return false
	}
	// A TCP socket that is readable, but has no byte to read, is at its end.
	n, _, err := unix.Recvfrom(int(fd), make([]byte, 1), unix.MSG_PEEK|unix.MSG_DONTWAIT)
	return n == 0 && err == nil
}

// isAbandoned reports whether no client holds a file's lock.
func isAbandoned(file *os.File) bool {
	return unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB) == nil
}
