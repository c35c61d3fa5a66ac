package neon

// This file emits the auction's kernels. Package kernel's bid.go has the same steps in Go.
// They are scalar, so only the first lane of a vector counts. After FCMPD y, x the condition MI means x < y.

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

// ranking is the least and second least values so far, with the label of the least.
// Unlike compiled Go it does not branch. It puts −0 under +0, but not for the label.
type ranking struct {
	*machine
	best, second isa.Vector
	// label is a column or a position in a list, or -1 while there is no least value.
	label isa.Integer
}

func (m *machine) newRanking() ranking {
	return ranking{machine: m, best: m.Load(isa.Infinity), second: m.Load(isa.Infinity), label: m.Number(-1)}
}

// scalar emits to = x op y, on the first lanes.
func (m *machine) scalar(mnemonic string, to, x, y isa.Vector) {
	m.emit("%s F%d, F%d, F%d", mnemonic, y, x, to)
}

// add takes one more value into the ranking. On a tie, the earlier label stays.
func (r ranking) add(value isa.Vector, label isa.Integer) {
	loser := r.NewVector()
	r.emit("FCMPD F%d, F%d", r.best, value)
	r.set(r.label, "CSEL MI, R%d, R%d", label, r.label)
	r.scalar("FMAXD", loser, value, r.best)
	r.scalar("FMINNMD", r.second, loser, r.second)
	r.scalar("FMINNMD", r.best, value, r.best)
}

// priceOf returns a new register with a column's price.
func (m *machine) priceOf(price, col isa.Integer) isa.Vector {
	x := m.NewVector()
	m.emit("FMOVD (R%d)(R%d<<3), F%d", price, col, x)
	return x
}

// shortlist is the two addresses and the length of a kernel.List.
type shortlist struct{ cols, costs, n isa.Integer }

// eachEntry emits a loop over a shortlist, which visits each entry's position, column and value.
func (m *machine) eachEntry(list shortlist, price isa.Integer, visit func(entry, col isa.Integer, value isa.Vector)) {
	m.emit("CBZ R%d, %s", list.n, target("ranked"))
	m.Loop("entry", list.n, 1, func(entry isa.Integer) {
		col := m.NewInteger()
		value := m.NewVector()
		m.set(col, "MOVWU (R%d)(R%d<<2)", list.cols, entry)
		m.emit("FMOVD (R%d)(R%d<<3), F%d", list.costs, entry, value)
		m.scalar("FSUBD", value, value, m.priceOf(price, col))
		visit(entry, col, value)
	})
	m.Label("ranked")
}

// bestTwo emits kernel.BestTwo for float64, but for the signs of zeros.
func (m *machine) bestTwo() {
	m.begin("BestTwo", isa.BestTwoSignature)
	list := shortlist{
		cols:  m.integerFrom(m.parameter("cols").Base()),
		costs: m.integerFrom(m.parameter("costs").Base()),
		n:     m.integerFrom(m.parameter("cols").Len()),
	}
	price := m.integerFrom(m.parameter("price").Base())
	r := m.newRanking()
	m.eachEntry(list, price, func(entry, _ isa.Integer, value isa.Vector) { r.add(value, entry) })

	m.emit("MOVD R%d, %s", r.label, slot(m.result(0)))
	m.emit("FMOVD F%d, %s", r.best, slot(m.result(1)))
	m.emit("FMOVD F%d, %s", r.second, slot(m.result(2)))
	m.end()
}

// rowAt returns a new register with the k-th row of the queue.
func (m *machine) rowAt(queue isa.Integer, k int) isa.Integer {
	row := m.NewInteger()
	m.LoadInt32(row, isa.Memory{Base: queue, Offset: isa.Int32Size * k})
	return row
}

// headerOf returns the address of a row's kernel.List.
func (m *machine) headerOf(row isa.Integer) isa.Integer {
	header := m.NewInteger()
	m.Times(header, row, isa.ListSize)
	m.AddInteger(header, m.Argument("lists"))
	return header
}

func (m *machine) unpack(header isa.Integer) shortlist {
	field := func(offset int) isa.Integer {
		x := m.NewInteger()
		m.set(x, "MOVD %d(R%d)", offset, header)
		return x
	}
	return shortlist{cols: field(isa.ListCols), costs: field(isa.ListCosts), n: field(isa.ListLength)}
}

// fetchAhead prefetches the lists of later bids, which the hardware cannot foresee. left is the queue's length.
func (m *machine) fetchAhead(queue, left isa.Integer) {
	m.emit("CMP $%d, R%d", isa.LookAhead, left)
	m.emit("BLE %s", target("fetched"))
	list := m.unpack(m.headerOf(m.rowAt(queue, isa.LookAhead)))
	m.Clamp(list.n, m.Number(isa.FetchedEntries))

	// The list need not start on a cache line, so the loop may miss its end.
	m.fetch(isa.At(list.cols, list.n, isa.Int32Size, 0))
	m.fetch(isa.At(list.costs, list.n, isa.Float64Size, 0))
	m.Loop("fetch", list.n, isa.CacheLine/isa.Int32Size, func(entry isa.Integer) {
		m.fetch(isa.At(list.cols, entry, isa.Int32Size, 0))
		m.fetch(isa.At(list.costs, entry, isa.Float64Size, 0))
		m.fetch(isa.At(list.costs, entry, isa.Float64Size, isa.CacheLine/isa.Float64Size))
	})

	m.emit("CMP $%d, R%d", 2*isa.LookAhead, left)
	m.emit("BLE %s", target("fetched"))
	m.fetchHeader(m.rowAt(queue, 2*isa.LookAhead))
	m.Label("fetched")
}

// fetchHeader prefetches both ends of a row's kernel.List, which may straddle two cache lines.
func (m *machine) fetchHeader(row isa.Integer) {
	header := m.headerOf(row)
	m.fetch(isa.Memory{Base: header})
	m.fetch(isa.Memory{Base: header, Offset: isa.ListBound})
}

// bid emits a whole round of bids, as a call for each bid would cost as much as the bid.
func (m *machine) bid() {
	m.begin("Bid", isa.BidSignature)
	queue := m.Argument("queue")
	left := m.Argument("n")
	price := m.Argument("price")
	outcomes := m.Argument("outcomes")
	noted := m.Number(0)
	epsilon := m.FloatArgument("epsilon")
	maxGap := m.FloatArgument("maxGap")
	exit := m.FloatArgument("exit")
	halfEpsilon := m.NewVector()
	m.Mul(halfEpsilon, epsilon, isa.Halves)

	// Find the next row's two best values.
	m.Label("row")
	m.fetchAhead(queue, left)
	row := m.rowAt(queue, 0)
	header := m.headerOf(row)
	bound := m.NewVector()
	m.load("FMOVD", bound, isa.Memory{Base: header, Offset: isa.ListBound})
	r := m.newRanking()
	m.eachEntry(m.unpack(header), price, func(_, col isa.Integer, value isa.Vector) { r.add(value, col) })
	r.addExit(row, price, exit)

	// The row is stale if best − epsilon/2 is above its list's bound.
	outcome := m.Number(isa.Stale)
	lowest := m.NewVector()
	m.AddInteger(outcome, row)
	m.scalar("FSUBD", lowest, r.best, halfEpsilon)
	m.emit("FCMPD F%d, F%d", bound, lowest)
	m.emit("BGT %s", target("note"))

	// One unsigned comparison skips a row with no column, whose label is -1, and keeps the stores within bounds.
	m.emit("CMP R%d, R%d", m.Argument("cols"), r.label)
	m.emit("BHS %s", target("next"))
	r.lowerPrice(price, bound, maxGap, epsilon)
	r.takeColumn(row, outcome)

	// Store the outcome, and count it unless it is Unheld.
	m.Label("note")
	m.StoreInt32(isa.At(outcomes, noted, isa.Int32Size, 0), outcome)
	m.emit("CMN $%d, R%d", -isa.Unheld, outcome)
	m.set(noted, "CINC NE, R%d", noted)

	m.Label("next")
	m.Advance(queue, isa.Int32Size)
	m.set(left, "SUB $1")
	m.emit("CBNZ R%d, %s", left, target("row"))
	m.ReturnInteger(noted)
}

// addExit ranks the row's own exit column, if the auction has exits.
func (r ranking) addExit(row, price isa.Integer, exit isa.Vector) {
	col := r.Argument("exits")
	value := r.NewVector()
	r.JumpIfNegative(col, "chosen")
	r.AddInteger(col, row)
	r.scalar("FSUBD", value, exit, r.priceOf(price, col))
	r.add(value, col)
	r.Label("chosen")
}

// lowerPrice lowers the best column's price by min(min(second, bound) − best, maxGap) + epsilon.
func (r ranking) lowerPrice(price isa.Integer, bound, maxGap, epsilon isa.Vector) {
	step := r.NewVector()
	r.scalar("FMINNMD", step, r.second, bound)
	r.scalar("FSUBD", step, step, r.best)
	r.scalar("FMINNMD", step, step, maxGap)
	r.scalar("FADDD", step, step, epsilon)

	lowered := r.priceOf(price, r.label)
	r.scalar("FSUBD", lowered, lowered, step)
	r.StoreFirst(isa.At(price, r.label, isa.Float64Size, 0), lowered)
}

// takeColumn gives the best column to row. It sets outcome to the column's last holder, or to ReservedBase − column
// if the column was reserved.
func (r ranking) takeColumn(row, outcome isa.Integer) {
	holder := isa.At(r.Argument("holders"), r.label, isa.Int32Size, 0)
	r.LoadInt32(outcome, holder)
	// In a short queue, the evicted row's turn comes too soon for fetchAhead.
	r.fetchHeader(outcome)
	r.StoreInt32(holder, row)

	reserved := r.Number(isa.ReservedBase)
	r.set(reserved, "SUB R%d", r.label)
	r.emit("CMN $%d, R%d", -isa.Unheld, outcome)
	r.set(outcome, "CSEL LT, R%d, R%d", reserved, outcome)
}
