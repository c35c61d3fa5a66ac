package main

// This file emits the kernels that scan one dense row. Package kernel's rowKernels says what each computes.

import (
	"iter"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

// rowKernel is what all the kernels that walk one row have in common. Each takes a positive
// multiple of isa.Block columns; package kernel does the rest of the row in Go.
type rowKernel struct {
	generator
	element isa.Element
	row, n  isa.Integer
	sign    isa.Vector
}

// beginRow opens a kernel whose first parameters are row, n and sign. rest is the remainder of its signature.
func (g generator) beginRow(name string, e isa.Element, rest string) rowKernel {
	g.Begin(name+e.Name, "func(row *byte, n int, sign float64, "+rest)
	return rowKernel{generator: g, element: e, row: g.Argument("row"), n: g.Argument("n"), sign: g.FloatArgument("sign")}
}

// costs yields the vectors of the block at col.
func (r rowKernel) costs(col isa.Integer) iter.Seq2[int, isa.Vector] {
	return func(yield func(int, isa.Vector) bool) {
		for offset := 0; offset < isa.Block; offset += r.Lanes() {
			if !yield(offset, r.Widen(r.element, isa.At(r.row, col, r.element.Size, offset))) {
				return
			}
		}
	}
}

// cells describes the block at col.
func (r rowKernel) cells(col, price isa.Integer) isa.Cells {
	return isa.Cells{
		Costs: r.costs(col),
		Sign:  r.sign,
		Price: func(offset int) isa.Memory { return floatAt(price, col, offset) },
	}
}

// readAhead is how many bytes ahead a row is prefetched. It is one page, as x86's own prefetch stops at a page's end.
const readAhead = 4096

// prefetch fetches the block that is that many bytes past col.
func (r rowKernel) prefetch(row, col isa.Integer, bytes int) {
	for line := 0; line < isa.Block*r.element.Size; line += isa.CacheLine {
		r.Prefetch(isa.Memory{Base: row, Index: col, Scale: r.element.Size, Offset: bytes + line})
	}
}

// survey emits the kernel that finds each lane's least cost, and the row's range.
func (g generator) survey(e isa.Element) {
	r := g.beginRow("Survey", e, "lanes *[32]float64) (least, most, mostFinite, poison float64)")
	least := g.copies(isa.Block/g.Lanes(), isa.Infinity)
	most := g.copies(g.Chains(), isa.MinusInfinity)
	mostFinite := g.copies(g.Chains(), isa.MinusInfinity)
	poison := g.copies(g.Chains(), isa.Zeros)
	zero := g.Load(isa.Zeros)
	// An integer is never infinite or NaN. Vectors of two lanes need that saving to be twice as fast as Go.
	checksCosts := e == isa.F64 || e == isa.F32 || g.Lanes() > 2

	g.FindMinima(least, func(label string, lower isa.Operation) {
		g.Loop(label, r.n, isa.Block, func(col isa.Integer) {
			r.prefetch(r.row, col, readAhead)
			for offset, cost := range r.costs(col) {
				k := offset / g.Lanes()
				chain := k % g.Chains()
				g.Mul(cost, cost, r.sign)
				lower(least[k], cost, least[k])
				if checksCosts {
					g.QuickMax(most[chain], cost, most[chain])
					g.NoteNaN(poison[chain], cost, zero)
					// cost × 0 + cost turns an infinity into NaN, which the maximum ignores.
					g.AddProduct(cost, cost, zero)
				}
				g.QuickMax(mostFinite[chain], cost, mostFinite[chain])
			}
		})
	})

	g.storeAll(g.Argument("lanes"), least)
	g.Return(
		g.foldAll(least, g.QuickMin),
		g.foldAll(most, g.QuickMax),
		g.foldAll(mostFinite, g.QuickMax),
		g.foldAll(poison, g.Add),
	)
}

// minima emits the kernel that finds each lane's least value.
func (g generator) minima(e isa.Element) {
	r := g.beginRow("Minima", e, "price *float64, lanes *[32]float64)")
	price := g.Argument("price")
	least := g.copies(isa.Block/g.Lanes(), isa.Infinity)

	g.FindMinima(least, func(label string, lower isa.Operation) {
		g.Loop(label, r.n, isa.Block, func(col isa.Integer) {
			r.prefetch(r.row, col, readAhead)
			for offset, cost := range r.costs(col) {
				value := g.ProductMinus(cost, r.sign, floatAt(price, col, offset))
				k := offset / g.Lanes()
				lower(least[k], value, least[k])
			}
		})
	})
	g.storeAll(g.Argument("lanes"), least)
	g.Return()
}

// below emits the kernel that marks the columns whose value is at most a limit.
func (g generator) below(e isa.Element) {
	r := g.beginRow("Below", e, "price *float64, limit float64, masks *uint32, ahead *byte)")
	price := g.Argument("price")
	limit := g.FloatArgument("limit")
	masks := g.Argument("masks")
	ahead := g.Argument("ahead")

	g.Loop("next", r.n, isa.Block, func(col isa.Integer) {
		// This row is in the cache by now, which leaves the memory bus free for the next.
		r.prefetch(ahead, col, 0)
		g.StoreInt32(isa.Memory{Base: masks}, g.AtMost(r.cells(col, price), limit))
		g.Advance(masks, isa.Int32Size)
	})
	g.Return()
}

// lower emits one row of a column reduction.
func (g generator) lower(e isa.Element) {
	r := g.beginRow("Lower", e, "dual float64, least *float64)")
	dual := g.FloatArgument("dual")
	least := g.Argument("least")

	g.Loop("next", r.n, isa.Block, func(col isa.Integer) {
		for offset, cost := range r.costs(col) {
			reduced := g.ProductMinus(cost, r.sign, dual)
			g.Min(reduced, reduced, floatAt(least, col, offset))
			g.Store(floatAt(least, col, offset), reduced)
		}
	})
	g.Return()
}

// firstUnder emits the kernel that finds the first block with NaN or a value under a limit.
func (g generator) firstUnder(e isa.Element) {
	r := g.beginRow("FirstUnder", e, "price *float64, limit float64) int")
	price := g.Argument("price")
	limit := g.FloatArgument("limit")
	first := g.NewInteger()

	g.Loop("next", r.n, isa.Block, func(col isa.Integer) {
		r.prefetch(r.row, col, readAhead)
		under := g.AnyUnder(r.cells(col, price), limit)
		g.Copy(first, col)
		g.JumpIfAny(under, "done")
	})

	g.Copy(first, r.n)
	g.Label("done")
	g.ReturnInteger(first)
}

// ranks emits the kernel that counts, for each lane, the lanes that are smaller. It compares one rival lane with
// all the lanes at once.
func (g generator) ranks() {
	g.Begin("Ranks", "func(lanes *[32]float64, ranks *[32]int64)")
	lanes := g.Argument("lanes")
	ranks := g.Argument("ranks")
	counts := g.copies(isa.Block/g.Lanes(), isa.Zeros)
	countIfLess := g.Counter()

	g.Loop("next", g.Number(isa.Block), 1, func(lane isa.Integer) {
		rival := g.NewVector()
		g.Broadcast(rival, floatAt(lanes, lane, 0))
		for k, count := range counts {
			countIfLess(count, rival, g.vectorAt(lanes, k))
		}
	})
	g.storeAll(ranks, counts)
	g.Return()
}
