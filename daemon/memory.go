package daemon

import "runtime"

// This file reserves a request's memory before it is spent.
//
// The memory is in three pools. Small requests have one to themselves. Large requests take from the
// lobby what it can give at once, and otherwise from the large pool.
//
// A request learns what it needs step by step: its body, then the parse, then the solve. Several
// that each held a part and waited for the rest would deadlock. So only the request that has "the
// turn" may wait for the large pool, and it alone takes more from that pool. All other holders of the
// large pool have what they need, and will finish. Those that wait for the turn hold only memory
// of the small pool and the lobby, which the turn's holder never waits for.

// keptBytes is, by class, the most memory that an idle exchange keeps for the next request.
var keptBytes = [classCount]int64{small: 32 << 20, large: 256 << 20}

// holdings are what a request has been admitted to, and gives back when it ends.
type holdings struct {
	// reserved is the memory that it has from each pool.
	reserved [poolCount]int64
	// solveBytes is the part of that memory which is for solving.
	solveBytes int64
	hasTurn    bool
	// inBatch says that more problems may follow this one, so the turn cannot be passed on.
	inBatch bool
	// place is the gate of workers or of parsers, if the request is inside one.
	place *gate
	// hasCPU says that the request's work has begun.
	hasCPU bool
}

// bytes is the memory that is held in all pools together.
func (h *holdings) bytes() int64 { return h.reserved[small] + h.reserved[large] + h.reserved[lobby] }

// reserve takes more memory for the request, and waits for it if need be.
func (x *exchange) reserve(bytes int64) error {
	total := x.held.bytes() + bytes
	if most := x.server.admission.memory[large].size; total > most {
		return tooMuchMemory("max-memory", total, most)
	}
	pool, err := x.takeFromSomePool(bytes)
	if pool != small {
		x.class = large
	}
	if err != nil {
		return err
	}
	x.held.reserved[pool] += bytes
	return nil
}

// takeFromSomePool takes memory from the first pool that the request may use, and says which that was.
func (x *exchange) takeFromSomePool(bytes int64) (pool int, err error) {
	a := x.server.admission
	held := x.held.bytes()
	staysSmall := x.class == small && held+bytes <= min(a.memory[small].size, keptBytes[small])
	if staysSmall {
		if held == 0 {
			// A request that holds nothing can wait without blocking any other.
			return small, x.enter(&x.context, a.memory[small], bytes, small)
		}
		if a.memory[small].try(bytes) {
			return small, nil
		}
	}
	if !x.held.hasTurn && a.memory[lobby].try(bytes) {
		return lobby, nil
	}
	return large, x.takeFromLargePool(bytes)
}

// takeFromLargePool takes the turn and then the memory.
func (x *exchange) takeFromLargePool(bytes int64) error {
	a := x.server.admission
	if !x.held.hasTurn {
		x.held.hasTurn = a.turn.try(1)
	}
	if x.held.hasTurn && a.memory[large].try(bytes) {
		return nil
	}

	// The request must wait, and gives up its place meanwhile: those that it waits for may need it to finish.
	place := x.held.place
	x.leavePlace()
	if !x.held.hasTurn {
		if err := x.enter(&x.context, a.turn, 1, large); err != nil {
			return err
		}
		x.held.hasTurn = true
	}
	if err := x.enter(&x.context, a.memory[large], bytes, large); err != nil {
		return err
	}
	if place == nil {
		return nil
	}
	if err := x.takePlace(&x.context, place); err != nil {
		a.memory[large].leave(bytes)
		return err
	}
	return nil
}

// reserveForSolve counts only the largest of a request's solves, as they share their memory.
func (x *exchange) reserveForSolve(bytes int64) error {
	if bytes <= x.held.solveBytes {
		return nil
	}
	if err := x.reserve(bytes - x.held.solveBytes); err != nil {
		return err
	}
	x.held.solveBytes = bytes
	return nil
}

// passTurn gives up the turn, for a request that will reserve no more.
func (x *exchange) passTurn() {
	if x.held.hasTurn {
		x.server.admission.turn.leave(1)
		x.held.hasTurn = false
	}
}

// giveBack ends a request's holdings, and reports whether its exchange is small enough to reuse.
func (x *exchange) giveBack(class int) (reusable bool) {
	x.leavePlace()

	held := x.held.bytes()
	share := x.server.config.MaxMemory / memoryShares
	if held > share {
		// If the garbage collector kept its own pace, the next request's memory would come on top of this one's.
		x.space = workspace{}
		runtime.GC()
	}

	for pool, bytes := range x.held.reserved {
		if bytes > 0 {
			x.server.admission.memory[pool].leave(bytes)
		}
	}
	x.passTurn()
	x.held = holdings{}
	return held <= min(keptBytes[class], share)
}
