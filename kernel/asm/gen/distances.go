package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// panel is the number of points whose coordinates lie side by side.
const panel = 8

// sums emit a step of each of package metric's sums. They may overwrite spare.
var sums = []struct {
	name string
	add  func(own, others, spare, sum reg.VecVirtual)
}{
	{"Squares", func(own, others, spare, sum reg.VecVirtual) {
		b.VSUBPD(others, own, spare)
		b.VFMADD231PD(spare, spare, sum)
	}},
	{"Absolutes", func(own, others, spare, sum reg.VecVirtual) {
		b.VSUBPD(others, own, spare)
		b.VANDPD(magnitude, spare, spare)
		b.VADDPD(spare, sum, sum)
	}},
	{"Greatest", func(own, others, spare, sum reg.VecVirtual) {
		b.VSUBPD(others, own, spare)
		b.VANDPD(magnitude, spare, spare)
		b.VMAXPD(spare, sum, sum)
	}},
	{"Products", func(own, others, _, sum reg.VecVirtual) { b.VFMADD231PD(others, own, sum) }},
}

// distances takes that many points against that many panels at a time, with all their sums in registers.
func (s isa) distances(name string, add func(own, others, spare, sum reg.VecVirtual), points, panels int) {
	begin(name+s.name, "func(points *float64, dimensions int, panels *float64, count int, out *float64, stride int, root bool)")
	dimensions, count, out, stride := argument("dimensions"), argument("count"), argument("out"), argument("stride")
	own, panelBytes, start := []reg.GPVirtual{argument("points")}, b.GP64(), argument("panels")
	for k := 1; k < points; k++ {
		own = append(own, b.GP64())
		b.LEAQ(at(own[k-1], dimensions, 8, 0), own[k])
	}
	b.IMUL3Q(operand.U8(8*panel), dimensions, panelBytes)
	loop("panel", count, panels, func(reg.GPVirtual) {
		across := panels * panel / s.lanes
		totals := s.several(points*across, zeros)
		loop("coordinate", dimensions, 1, func(coordinate reg.GPVirtual) {
			var others []reg.VecVirtual
			for k := range across {
				from := operand.Mem{Base: start, Disp: 8 * (k * s.lanes % panel)}
				if k*s.lanes >= panel {
					from.Index, from.Scale = panelBytes, 1
				}
				others = append(others, s.from(from))
			}
			for point, address := range own {
				x := s.vector()
				b.VBROADCASTSD(at(address, coordinate, 8, 0), x)
				for k, y := range others {
					add(x, y, s.vector(), totals[point*across+k])
				}
			}
			b.ADDQ(operand.U8(8*panel), start)
		})
		for range panels - 1 {
			b.ADDQ(panelBytes, start)
		}
		b.CMPB(slot("root"), operand.U8(0))
		b.JEQ(operand.LabelRef("store"))
		for _, total := range totals {
			b.VSQRTPD(total, total)
		}
		b.Label("store")
		into := b.GP64()
		b.MOVQ(out, into)
		for k, total := range totals {
			if b.VMOVUPD(total, operand.Mem{Base: into, Disp: 8 * s.lanes * (k % across)}); k%across == across-1 {
				b.LEAQ(at(into, stride, 8, 0), into)
			}
		}
		b.ADDQ(operand.U32(8*panel*panels), out)
	})
	finish()
}
