package x86

// This file emits the auction's kernels. Package kernel's bid.go has the same steps in Go.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

// ranking is the least and second least values so far, with the label of the least.
// It is scalar, as gathers are no faster, but unlike compiled Go it does not branch.
type ranking struct {
	best, second reg.VecVirtual
	// label is a column or a position in a list, or -1 while there is no least value.
	label reg.GPVirtual
}

func newRanking() ranking {
	r := ranking{best: b.XMM(), second: b.XMM(), label: b.GP64()}
	b.VMOVSD(constant(isa.Infinity), r.best)
	b.VMOVSD(constant(isa.Infinity), r.second)
	b.MOVQ(operand.I32(-1), r.label)
	return r
}

// add takes one more value into the ranking. On a tie, the earlier label stays.
func (r ranking) add(value reg.VecVirtual, label reg.Register) {
	loser := b.XMM()
	b.VUCOMISD(value, r.best)
	b.CMOVQHI(label, r.label)
	b.VMAXSD(value, r.best, loser)
	b.VMINSD(r.second, loser, r.second)
	b.VMINSD(r.best, value, r.best)
}

// addList ranks a shortlist's entries, labelled by column or else by position.
func (r ranking) addList(cols, costs, n, price reg.Register, byColumn bool) {
	b.TESTQ(n, n)
	b.JZ(operand.LabelRef("ranked"))
	loop("entry", n, 1, func(entry reg.GPVirtual) {
		col := b.GP64()
		value := b.XMM()
		b.MOVLQZX(at(cols, entry, isa.Int32Size, 0), col)
		b.VMOVSD(at(costs, entry, isa.Float64Size, 0), value)
		b.VSUBSD(at(price, col, isa.Float64Size, 0), value, value)
		if byColumn {
			r.add(value, col)
		} else {
			r.add(value, entry)
		}
	})
	b.Label("ranked")
}

// bestTwo emits kernel.BestTwo for float64.
func bestTwo() {
	begin("BestTwo", isa.BestTwoSignature)
	cols := b.Load(b.Param("cols").Base(), b.GP64())
	n := b.Load(b.Param("cols").Len(), b.GP64())
	costs := b.Load(b.Param("costs").Base(), b.GP64())
	price := b.Load(b.Param("price").Base(), b.GP64())

	r := newRanking()
	r.addList(cols, costs, n, price, false)

	b.Store(r.label, b.Return("at"))
	b.Store(r.best, b.Return("best"))
	b.Store(r.second, b.Return("second"))
	b.RET()
}

// listOf returns the address of a row's list.
func listOf(row operand.Mem) reg.GPVirtual {
	list := b.GP64()
	b.MOVLQSX(row, list)
	b.IMUL3Q(operand.U8(isa.ListSize), list, list)
	b.ADDQ(slot("lists"), list)
	return list
}

// unpack loads a list's two addresses and its length.
func unpack(list reg.Register) (cols, costs, n reg.GPVirtual) {
	cols = b.GP64()
	costs = b.GP64()
	n = b.GP64()
	b.MOVQ(operand.Mem{Base: list, Disp: isa.ListCols}, cols)
	b.MOVQ(operand.Mem{Base: list, Disp: isa.ListCosts}, costs)
	b.MOVQ(operand.Mem{Base: list, Disp: isa.ListLength}, n)
	return cols, costs, n
}

// fetchAhead prefetches the lists of later bids, which the hardware cannot foresee. left is the queue's length.
func fetchAhead(queue, left reg.Register) {
	b.CMPQ(left, operand.U8(isa.LookAhead))
	b.JLE(operand.LabelRef("fetched"))
	cols, costs, n := unpack(listOf(operand.Mem{Base: queue, Disp: isa.Int32Size * isa.LookAhead}))
	most := b.GP64()
	b.MOVQ(operand.U32(isa.FetchedEntries), most)
	b.CMPQ(n, most)
	b.CMOVQGT(most, n)

	// The list need not start on a cache line, so the loop may miss its last entry.
	b.PREFETCHT0(at(cols, n, isa.Int32Size, -1))
	b.PREFETCHT0(at(costs, n, isa.Float64Size, -1))
	loop("fetch", n, isa.CacheLine/isa.Int32Size, func(entry reg.GPVirtual) {
		b.PREFETCHT0(at(cols, entry, isa.Int32Size, 0))
		b.PREFETCHT0(at(costs, entry, isa.Float64Size, 0))
		b.PREFETCHT0(at(costs, entry, isa.Float64Size, isa.CacheLine/isa.Float64Size))
	})

	b.CMPQ(left, operand.U8(2*isa.LookAhead))
	b.JLE(operand.LabelRef("fetched"))
	fetchHeader(operand.Mem{Base: queue, Disp: isa.Int32Size * 2 * isa.LookAhead})
	b.Label("fetched")
}

// fetchHeader prefetches both ends of a row's kernel.List, which may straddle two cache lines.
func fetchHeader(row operand.Mem) {
	list := listOf(row)
	b.PREFETCHT0(operand.Mem{Base: list})
	b.PREFETCHT0(operand.Mem{Base: list, Disp: isa.ListBound})
}

// bid emits a whole round of bids, as a call for each bid would cost as much as the bid.
func bid() {
	begin("Bid", isa.BidSignature)
	queue := argument("queue")
	left := argument("n")
	price := argument("price")
	holders := argument("holders")
	outcomes := argument("outcomes")
	halfEpsilon := b.XMM()
	b.VMOVSD(slot("epsilon"), halfEpsilon)
	b.VMULSD(b.ConstData("half", operand.F64(0.5)), halfEpsilon, halfEpsilon)

	// Find the next row's two best values.
	b.Label("row")
	fetchAhead(queue, left)
	list := listOf(operand.Mem{Base: queue})
	r := newRanking()
	bound := b.XMM()
	row := b.GP64()
	outcome := b.GP32()
	b.VMOVSD(operand.Mem{Base: list, Disp: isa.ListBound}, bound)
	cols, costs, n := unpack(list)
	r.addList(cols, costs, n, price, true)
	b.MOVLQZX(operand.Mem{Base: queue}, row)
	r.addExit(row, price)

	// The row is stale if best − epsilon/2 is above its list's bound.
	lowest := b.XMM()
	b.LEAL(operand.Mem{Base: row, Disp: isa.Stale}, outcome)
	b.VSUBSD(halfEpsilon, r.best, lowest)
	b.VUCOMISD(bound, lowest)
	b.JHI(operand.LabelRef("note"))

	// One unsigned comparison skips a row with no column, whose label is -1, and keeps the stores within bounds.
	b.CMPQ(r.label, slot("cols"))
	b.JCC(operand.LabelRef("next"))
	r.lowerPrice(price, bound)
	r.takeColumn(row, holders, outcome)

	b.Label("note")
	noteOutcome(outcome, outcomes)
	b.Label("next")
	b.ADDQ(operand.U8(isa.Int32Size), queue)
	b.DECQ(left)
	b.JNZ(operand.LabelRef("row"))

	// The number of outcomes is the distance that their pointer has moved, in units of four bytes.
	b.SUBQ(slot("outcomes"), outcomes)
	b.SHRQ(operand.U8(2), outcomes)
	b.Store(outcomes, b.ReturnIndex(0))
	b.RET()
}

// takeColumn gives the best column to row. It sets outcome to the column's last holder, or to reservedBase − column
// if the column was reserved.
func (r ranking) takeColumn(row, holders, outcome reg.GPVirtual) {
	holder := at(holders, r.label, isa.Int32Size, 0)
	reserved := b.GP32()
	b.MOVL(holder, outcome)
	// In a short queue, the evicted row's turn comes too soon for fetchAhead.
	fetchHeader(holder)
	b.MOVL(row.As32(), holder)

	b.MOVL(operand.I32(isa.ReservedBase), reserved)
	b.SUBL(r.label.As32(), reserved)
	b.CMPL(outcome, operand.I8(isa.Unheld))
	b.CMOVLLT(reserved, outcome)
}

// noteOutcome stores an outcome, and moves the pointer past it unless it is unheld. It does not branch.
func noteOutcome(outcome, outcomes reg.GPVirtual) {
	after := b.GP64()
	b.MOVL(outcome, operand.Mem{Base: outcomes})
	b.LEAQ(operand.Mem{Base: outcomes, Disp: isa.Int32Size}, after)
	b.CMPL(outcome, operand.I8(isa.Unheld))
	b.CMOVQNE(after, outcomes)
}

// addExit ranks the row's own exit column, if the auction has exits.
func (r ranking) addExit(row, price reg.Register) {
	col := argument("exits")
	value := b.XMM()
	b.TESTQ(col, col)
	b.JS(operand.LabelRef("chosen"))
	b.ADDQ(row, col)
	b.VMOVSD(slot("exit"), value)
	b.VSUBSD(at(price, col, isa.Float64Size, 0), value, value)
	r.add(value, col)
	b.Label("chosen")
}

// lowerPrice lowers the best column's price by min(min(second, bound) − best, maxGap) + epsilon.
func (r ranking) lowerPrice(price reg.Register, bound reg.VecVirtual) {
	step := b.XMM()
	lowered := b.XMM()
	b.VMINSD(bound, r.second, step)
	b.VSUBSD(r.best, step, step)
	b.VMINSD(slot("maxGap"), step, step)
	b.VADDSD(slot("epsilon"), step, step)

	b.VMOVSD(at(price, r.label, isa.Float64Size, 0), lowered)
	b.VSUBSD(step, lowered, lowered)
	b.VMOVSD(lowered, at(price, r.label, isa.Float64Size, 0))
}
