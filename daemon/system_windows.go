package daemon

import (
	"fmt"
	"io/fs"
	"net"
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

const (
	errRefused       = windows.WSAECONNREFUSED
	errNoUnixSockets = windows.WSAEAFNOSUPPORT
)

// The events of WSAPoll.
const (
	pollError    = 0x1   // POLLERR
	pollHangUp   = 0x2   // POLLHUP
	pollReadable = 0x100 // POLLRDNORM
)

// pollFD is Windows's WSAPOLLFD.
type pollFD struct {
	socket uintptr
	asked  int16
	found  int16
}

var wsaPoll = windows.NewLazySystemDLL("ws2_32.dll").NewProc("WSAPoll")

// bindThenListen has no mode to set: a socket takes its folder's permissions.
func bindThenListen(path string, mode fs.FileMode) (net.Listener, error) {
	if mode != DefaultConfig().SocketMode {
		return nil, fmt.Errorf("--socket-mode %#o means nothing on Windows; "+
			"the permissions of the socket's folder decide who may connect", mode)
	}
	return net.Listen("unix", path)
}

// hasEnded looks at a socket without reading it. A client that has finished sending has ended.
func hasEnded(fd uintptr, _ bool) bool {
	polled := pollFD{socket: fd, asked: pollReadable}
	// A failure leaves no events, and the next look tries again.
	_, _, _ = wsaPoll.Call(uintptr(unsafe.Pointer(&polled)), 1, 0)
	return polled.found&(pollError|pollHangUp) != 0
}

// isAbandoned is always false, as no client hands files over on Windows.
func isAbandoned(*os.File) bool { return false }
