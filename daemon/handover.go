package daemon

import (
	"os"
	"regexp"
	"sync"
	"syscall"
	"time"
)

// handoverName matches the name of a handover: a file through which the Python client passes large arrays.
var handoverName = regexp.MustCompile(`^kmd-handover-[0-9a-f]{32}$`)

// sweepDelay is the time from a closed connection to a sweep. A dying process may close its socket before its files.
const sweepDelay = 100 * time.Millisecond

// handovers removes such files when their client has been killed. A client locks its file for as
// long as it lives, and only files that a request has named are looked at.
type handovers struct {
	// known is the set of the files' names.
	known sync.Map
	// sweepDue tells the server to call sweep.
	sweepDue chan struct{}
}

// notice remembers a file that a request has named, if it is a handover.
func (h *handovers) notice(name string) {
	if handoverName.MatchString(name) {
		h.known.Store(name, nil)
	}
}

// sweepSoon asks for a sweep after sweepDelay, if there is anything to sweep.
func (h *handovers) sweepSoon() {
	if h.isEmpty() {
		return
	}
	time.AfterFunc(sweepDelay, func() {
		select {
		case h.sweepDue <- struct{}{}:
		default: // one is due already
		}
	})
}

func (h *handovers) isEmpty() bool {
	for range h.known.Range {
		return false
	}
	return true
}

// sweep removes the handovers that no client has locked, and forgets those that are gone.
func (h *handovers) sweep(folder *os.Root) {
	for name := range h.known.Range {
		file, err := folder.OpenFile(name.(string), os.O_RDONLY|syscall.O_NONBLOCK, 0)
		if err != nil {
			h.known.Delete(name)
			continue
		}
		if isAbandoned(file) {
			_ = folder.Remove(name.(string)) // if this fails, the user's next client removes it
			h.known.Delete(name)
		}
		_ = file.Close() // it was not read
	}
}
