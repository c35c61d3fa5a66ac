package daemon

import (
	"os"
	"regexp"
	"sync"
	"syscall"
	"time"
)

// handoverName is that of a file through which the Python client passes large arrays.
var handoverName = regexp.MustCompile(`^kmd-handover-[0-9a-f]{32}$`)

// handovers removes such files when their client has been killed. A client locks its file for as
// long as it lives, and only files that a request has named are looked at.
type handovers struct {
	known     sync.Map
	suspected chan struct{}
}

func (h *handovers) notice(name string) {
	if handoverName.MatchString(name) {
		h.known.Store(name, nil)
	}
}

// suspect asks for a sweep soon: a dying process may close its socket before its files.
func (h *handovers) suspect() {
	for range h.known.Range {
		time.AfterFunc(100*time.Millisecond, func() {
			select {
			case h.suspected <- struct{}{}:
			default:
			}
		})
		return
	}
}

func (h *handovers) sweep(folder *os.Root) {
	for name := range h.known.Range {
		file, err := folder.OpenFile(name.(string), os.O_RDONLY|syscall.O_NONBLOCK, 0)
		if err != nil {
			h.known.Delete(name)
			continue
		}
		if isAbandoned(file) {
			_ = folder.Remove(name.(string)) // if it may not, the user's next client does
			h.known.Delete(name)
		}
		_ = file.Close() // it was not read
	}
}
