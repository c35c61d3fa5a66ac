package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of kernel.List, and kernel.Stale.
const listCols, listLength, listCosts, listBound, listSize, stale = 0, 8, 24, 48, 56, 1 << 30

// A shortlist's first fetchedEntries are fetched lookAhead bids early, and its header as many before that.
const lookAhead, fetchedEntries = 6, 96

// ranking is the least and second least values so far, with the label of the least.
// It is scalar, as gathers are no faster, but unlike compiled Go it does not branch.
type ranking struct {
	best, second reg.VecVirtual
	label        reg.GPVirtual
}

func newRanking() ranking {
	r := ranking{b.XMM(), b.XMM(), b.GP64()}
	b.VMOVSD(infinity, r.best)
	b.VMOVSD(infinity, r.second)
	b.MOVQ(operand.I32(-1), r.label)
	return r
}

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
		col, value := b.GP64(), b.XMM()
		b.MOVLQZX(at(cols, entry, 4, 0), col)
		b.VMOVSD(at(costs, entry, 8, 0), value)
		b.VSUBSD(at(price, col, 8, 0), value, value)
		if byColumn {
			entry = col
		}
		r.add(value, entry)
	})
	b.Label("ranked")
}

func bestTwo() {
	begin("BestTwo", "func(cols []int32, costs, price []float64) (at int, best, second float64)")
	cols, n := b.Load(b.Param("cols").Base(), b.GP64()), b.Load(b.Param("cols").Len(), b.GP64())
	costs, price := b.Load(b.Param("costs").Base(), b.GP64()), b.Load(b.Param("price").Base(), b.GP64())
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
	b.IMUL3Q(operand.U8(listSize), list, list)
	b.ADDQ(slot("lists"), list)
	return list
}

func unpack(list reg.Register) (cols, costs, n reg.GPVirtual) {
	cols, costs, n = b.GP64(), b.GP64(), b.GP64()
	b.MOVQ(operand.Mem{Base: list, Disp: listCols}, cols)
	b.MOVQ(operand.Mem{Base: list, Disp: listCosts}, costs)
	b.MOVQ(operand.Mem{Base: list, Disp: listLength}, n)
	return cols, costs, n
}

// fetchAhead starts on the memory of later bids, which the hardware cannot foresee.
func fetchAhead(queue, left reg.Register) {
	b.CMPQ(left, operand.U8(lookAhead))
	b.JLE(operand.LabelRef("fetched"))
	cols, costs, n := unpack(listOf(operand.Mem{Base: queue, Disp: 4 * lookAhead}))
	most := b.GP64()
	b.MOVQ(operand.U32(fetchedEntries), most)
	b.CMPQ(n, most)
	b.CMOVQGT(most, n)
	b.PREFETCHT0(at(cols, n, 4, -1))
	b.PREFETCHT0(at(costs, n, 8, -1))
	loop("fetch", n, 16, func(entry reg.GPVirtual) {
		b.PREFETCHT0(at(cols, entry, 4, 0))
		b.PREFETCHT0(at(costs, entry, 8, 0))
		b.PREFETCHT0(at(costs, entry, 8, 8))
	})
	b.CMPQ(left, operand.U8(2*lookAhead))
	b.JLE(operand.LabelRef("fetched"))
	fetchHeader(operand.Mem{Base: queue, Disp: 8 * lookAhead})
	b.Label("fetched")
}

func fetchHeader(row operand.Mem) {
	list := listOf(row)
	b.PREFETCHT0(operand.Mem{Base: list})
	b.PREFETCHT0(operand.Mem{Base: list, Disp: listBound})
}

// bid runs a whole round, as calls for each bid would cost as much as the bid.
func bid() {
	begin("Bid", "func(lists *byte, queue *int32, n int, price *float64, cols int, holders, outcomes *int32, epsilon, maxGap, exit float64, exits int) int")
	queue, left, price, holders, outcomes := argument("queue"), argument("n"), argument("price"), argument("holders"), argument("outcomes")
	halfEpsilon := b.XMM()
	b.VMOVSD(slot("epsilon"), halfEpsilon)
	b.VMULSD(b.ConstData("half", operand.F64(0.5)), halfEpsilon, halfEpsilon)

	b.Label("row")
	fetchAhead(queue, left)
	list, r := listOf(operand.Mem{Base: queue}), newRanking()
	bound, row, outcome := b.XMM(), b.GP64(), b.GP32()
	b.VMOVSD(operand.Mem{Base: list, Disp: listBound}, bound)
	cols, costs, n := unpack(list)
	r.addList(cols, costs, n, price, true)
	b.MOVLQZX(operand.Mem{Base: queue}, row)
	r.addExit(row, price)

	lowest := b.XMM()
	b.LEAL(operand.Mem{Base: row, Disp: stale}, outcome)
	b.VSUBSD(halfEpsilon, r.best, lowest)
	b.VUCOMISD(bound, lowest)
	b.JHI(operand.LabelRef("note"))
	// Unsigned, this is both "there is no column" and the check on the stores.
	b.CMPQ(r.label, slot("cols"))
	b.JCC(operand.LabelRef("next"))
	r.lowerPrice(price, bound)
	reserved := b.GP32()
	b.MOVL(at(holders, r.label, 4, 0), outcome)
	// In a short queue, the evicted row's turn comes too soon for fetchAhead.
	fetchHeader(at(holders, r.label, 4, 0))
	b.MOVL(row.As32(), at(holders, r.label, 4, 0))
	b.MOVL(operand.I32(-2), reserved)
	b.SUBL(r.label.As32(), reserved)
	b.CMPL(outcome, operand.I8(-1))
	b.CMOVLLT(reserved, outcome)

	b.Label("note")
	after := b.GP64()
	b.MOVL(outcome, operand.Mem{Base: outcomes})
	b.LEAQ(operand.Mem{Base: outcomes, Disp: 4}, after)
	b.CMPL(outcome, operand.I8(-1))
	b.CMOVQNE(after, outcomes)
	b.Label("next")
	b.ADDQ(operand.U8(4), queue)
	b.DECQ(left)
	b.JNZ(operand.LabelRef("row"))

	b.SUBQ(slot("outcomes"), outcomes)
	b.SHRQ(operand.U8(2), outcomes)
	b.Store(outcomes, b.ReturnIndex(0))
	b.RET()
}

func (r ranking) addExit(row, price reg.Register) {
	col, value := argument("exits"), b.XMM()
	b.TESTQ(col, col)
	b.JS(operand.LabelRef("chosen"))
	b.ADDQ(row, col)
	b.VMOVSD(slot("exit"), value)
	b.VSUBSD(at(price, col, 8, 0), value, value)
	r.add(value, col)
	b.Label("chosen")
}

func (r ranking) lowerPrice(price reg.Register, bound reg.VecVirtual) {
	step, lowered := b.XMM(), b.XMM()
	b.VMINSD(bound, r.second, step)
	b.VSUBSD(r.best, step, step)
	b.VMINSD(slot("maxGap"), step, step)
	b.VADDSD(slot("epsilon"), step, step)
	b.VMOVSD(at(price, r.label, 8, 0), lowered)
	b.VSUBSD(step, lowered, lowered)
	b.VMOVSD(lowered, at(price, r.label, 8, 0))
}
