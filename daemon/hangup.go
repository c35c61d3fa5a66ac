package daemon

import (
	"context"
	"sync"
	"time"

	"github.com/kmd-solver/kmd/internal/poll"
)

// hangUpPoll is how often a request that waits or runs long looks for its client.
const hangUpPoll = 10 * time.Millisecond

// clientContext is the context of one request. It ends when the client hangs up, which fasthttp's
// context does not.
//
// Watching a connection takes a goroutine, which costs more than a small solve. So the watch starts
// only when the request waits for something, or has run for hangUpPoll, whatever its size.
type clientContext struct {
	// The embedded context ends when the daemon gives up all its requests.
	context.Context
	conn    *poll.Conn
	started time.Time

	// The mutex guards the watch, as each of a solve's workers may be the one to start it. The timer of a derived
	// context may even call Done after the request has ended.
	mutex sync.Mutex
	// watched is nil until the watch starts.
	watched      context.Context
	stopWatching func()
}

// begin readies the context for a new request.
func (c *clientContext) begin(daemon context.Context, conn *poll.Conn, started time.Time) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.Context = daemon
	c.conn = conn
	c.started = started
}

// end stops the watch, if one was started.
func (c *clientContext) end() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.watched != nil {
		c.stopWatching()
		c.watched = nil
	}
	c.conn = nil
}

// Done implements context.Context.
func (c *clientContext) Done() <-chan struct{} { return c.watch().Done() }

// Err implements context.Context.
func (c *clientContext) Err() error {
	if time.Since(c.started) < hangUpPoll {
		return c.current().Err()
	}
	return c.watch().Err()
}

// Value implements context.Context. A derived context finds the watched one through it, and hangs on
// that. Otherwise it would start a goroutine, which could call Done after the request has ended.
func (c *clientContext) Value(key any) any { return c.current().Value(key) }

// current is the watched context, or the daemon's until there is one.
func (c *clientContext) current() context.Context {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.watched != nil {
		return c.watched
	}
	return c.Context
}

// watch starts the watch if need be, and returns the context that it cancels.
func (c *clientContext) watch() context.Context {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.watched != nil {
		return c.watched
	}
	conn := c.conn
	if conn == nil {
		return c.Context // The request has ended.
	}
	ctx, cancel := context.WithCancel(c.Context)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		defer cancel()
		awaitHangUp(ctx, conn)
	})
	c.watched = ctx
	c.stopWatching = func() {
		cancel()
		watcher.Wait()
	}
	return ctx
}

// awaitHangUp returns when the client has hung up, or the context has ended.
func awaitHangUp(ctx context.Context, conn *poll.Conn) {
	ticks := time.NewTicker(hangUpPoll)
	defer ticks.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks.C:
			if hungUp(conn) {
				return
			}
		}
	}
}
