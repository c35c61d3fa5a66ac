package daemon

import (
	"testing"
	"time"

	"github.com/kmd-solver/kmd/internal/poll"
)

// The timer of a request's deadline may fire just as the request ends, and then asks its parent for Done.
func TestNoWatchStartsOnceARequestHasEnded(t *testing.T) {
	var c clientContext
	c.begin(t.Context(), new(poll.Conn), time.Now())
	c.end()
	c.Done()
	if c.watched != nil {
		t.Error("a connection that is gone is being watched")
	}
}
