package daemon

import (
	"fmt"
	"io/fs"
	"net"
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

const errRefused, errNoUnixSockets = windows.WSAECONNREFUSED, windows.WSAEAFNOSUPPORT

var wsaPoll = windows.NewLazySystemDLL("ws2_32.dll").NewProc("WSAPoll")

// bindThenListen has no mode to set: a socket takes its folder's permissions.
func bindThenListen(path string, mode fs.FileMode) (net.Listener, error) {
	if mode != DefaultConfig().SocketMode {
		return nil, fmt.Errorf("--socket-mode %#o means nothing on Windows; the permissions of the socket's folder decide who may connect", mode)
	}
	return net.Listen("unix", path)
}

// hasEnded looks at a socket without reading it. A client that has finished sending has ended.
func hasEnded(fd uintptr, _ bool) bool {
	const readable, failed, closed = 0x100, 0x1, 0x2
	polled := struct {
		socket       uintptr
		asked, found int16
	}{socket: fd, asked: readable}
	_, _, _ = wsaPoll.Call(uintptr(unsafe.Pointer(&polled)), 1, 0) // a failure leaves no events, and the next look tries again
	return polled.found&(failed|closed) != 0
}

// isAbandoned is never sure, as no client hands files over on Windows.
func isAbandoned(*os.File) bool { return false }
