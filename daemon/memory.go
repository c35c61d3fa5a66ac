package daemon

import "runtime"

// A request learns what it needs step by step: its body, then the parse, then the solve. Several
// that each held a part and waited for the rest would wait for ever. So only the request that has
// the turn may wait while it holds memory, and it alone adds to the large pool. All other holders
// of that pool have what they need, and will finish. Those that wait for the turn hold only memory
// of the small pool and the lobby, which its holder never waits for.

// keptBytes is the most memory that an exchange takes back to its class's pool.
var keptBytes = [2]int64{small: 32 << 20, large: 256 << 20}

// holdings are what a request has been admitted to, and gives back when it ends.
type holdings struct {
	reserved   [3]int64
	solveBytes int64
	hasTurn    bool
	// inBatch says that more problems may follow this one, so the turn cannot be passed on.
	inBatch bool
	// cpu is the gate of workers or of parsers, if the request is inside one.
	cpu *gate
}

func (h *holdings) held() int64 { return h.reserved[small] + h.reserved[large] + h.reserved[lobby] }

// reserve takes memory before it is spent.
func (x *exchange) reserve(bytes int64) error {
	a, held := x.admission, x.held()
	if most := a.memory[large].size; held+bytes > most {
		return tooMuchMemory("max-memory", held+bytes, most)
	}
	pool, staysSmall := large, x.class == small && held+bytes <= min(a.memory[small].size, keptBytes[small])
	var err error
	switch {
	case staysSmall && held == 0:
		pool, err = small, a.enter(&x.context, a.memory[small], bytes, small)
	case staysSmall && a.memory[small].try(bytes):
		pool = small
	case !x.hasTurn && a.memory[lobby].try(bytes):
		pool = lobby
	default:
		err = x.reserveLarge(bytes)
	}
	if pool != small {
		x.class = large
	}
	if err == nil {
		x.reserved[pool] += bytes
	}
	return err
}

func (x *exchange) reserveLarge(bytes int64) (err error) {
	a := x.admission
	if x.hasTurn = x.hasTurn || a.turn.try(1); x.hasTurn && a.memory[large].try(bytes) {
		return nil
	}
	// Those that it waits for may need the CPU to finish.
	cpu := x.cpu
	if x.leaveCPU(); !x.hasTurn {
		if err := a.enter(&x.context, a.turn, 1, large); err != nil {
			return err
		}
		x.hasTurn = true
	}
	if err = a.enter(&x.context, a.memory[large], bytes, large); err == nil && cpu != nil {
		if err = x.enterCPU(&x.context, cpu); err != nil {
			a.memory[large].leave(bytes)
		}
	}
	return err
}

// reserveForSolve counts only the largest of a request's solves, as they share their memory.
func (x *exchange) reserveForSolve(bytes int64) (err error) {
	if bytes > x.solveBytes {
		if err = x.reserve(bytes - x.solveBytes); err == nil {
			x.solveBytes = bytes
		}
	}
	return err
}

// passTurn is for a request that will reserve no more.
func (x *exchange) passTurn() {
	if x.hasTurn {
		x.admission.turn.leave(1)
		x.hasTurn = false
	}
}

// giveBack ends a request's holdings, and reports whether its exchange is small enough to reuse.
func (x *exchange) giveBack(class int) (reusable bool) {
	x.leaveCPU()
	share := x.config.MaxMemory / 16
	if reusable = x.held() <= min(keptBytes[class], share); x.held() > share {
		// Left to the collector's own pace, the next request would come on top of this one.
		x.workspace = workspace{}
		runtime.GC()
	}
	for pool, bytes := range x.reserved {
		if bytes > 0 {
			x.admission.memory[pool].leave(bytes)
		}
	}
	x.passTurn()
	x.holdings = holdings{}
	return reusable
}
