package neon

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

// fetch starts to bring a cache line into the first-level cache.
func (m *machine) fetch(line isa.Memory) { m.prefetch("PLDL1KEEP", line) }

// prefetchList emits the fetch of a shortlist: that many cache lines of its columns, and twice as many of its costs.
func (m *machine) prefetchList() {
	m.begin("Prefetch", isa.PrefetchListSignature)
	cols := m.Argument("first")
	costs := m.Argument("second")
	m.Loop("next", m.Argument("lines"), 1, func(isa.Integer) {
		m.fetch(isa.Memory{Base: cols})
		m.fetch(isa.Memory{Base: costs})
		m.fetch(isa.Memory{Base: costs, Offset: isa.CacheLine})
		m.Advance(cols, isa.CacheLine)
		m.Advance(costs, 2*isa.CacheLine)
	})
	m.Return()
}

// prefetchLine emits the fetch of one cache line at each of two addresses.
func (m *machine) prefetchLine() {
	m.begin("PrefetchLine", isa.PrefetchLineSignature)
	m.fetch(isa.Memory{Base: m.Argument("first")})
	m.fetch(isa.Memory{Base: m.Argument("second")})
	m.Return()
}
