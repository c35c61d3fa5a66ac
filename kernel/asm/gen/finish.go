package main

// This file emits the kernels that turn sums into costs, in place, as metric.Metric.Finish does. The one for arcs takes
// the steps of that package's arcsine, with the same names and constants. It must fuse no multiplication and addition.

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	finishSignature = "func(sums *float64, count int)"
	// finishVectors is how many vectors of sums these kernels take in one step.
	finishVectors = 4
)

// halve emits the kernel for the cosine distance.
func (s isa) halve() {
	begin("Halve"+s.name, finishSignature)
	sums := argument("sums")
	half := s.load(halves)
	loop("step", argument("count"), finishVectors*s.lanes, func(first reg.GPVirtual) {
		for k := range finishVectors {
			sum := at(sums, first, float64Size, k*s.lanes)
			cost := s.vector()
			b.VMULPD(sum, half, cost)
			b.VMOVUPD(cost, sum)
		}
	})
	finish()
}

// arcKernel has the constants of the kernel for the haversine distance.
type arcKernel struct {
	isa
	steepSine, maxDirectTangent operand.Mem
	halfPi, quarterPi           operand.Mem
	earthDiameter               operand.Mem
	// p and q are the coefficients of the rational function, highest power first.
	p, q []operand.Mem
}

// angles is the registers of one vector of angles, each of which is half an arc of the unit sphere.
type angles struct {
	// tangent is that of the angle, after the reductions so far.
	tangent reg.VecVirtual
	// steep marks the lanes where the angle was replaced by its complement.
	steep reg.VecVirtual
	// turned marks the lanes where it was then turned back by π/4.
	turned reg.VecVirtual
}

func newArcKernel(s isa) arcKernel {
	coefficients := func(name string, values ...float64) (vectors []operand.Mem) {
		for k, value := range values {
			vectors = append(vectors, floatConstant(fmt.Sprint(name, k), value))
		}
		return vectors
	}
	return arcKernel{
		isa:              s,
		steepSine:        floatConstant("steepSine", 0.7),
		maxDirectTangent: floatConstant("maxDirectTangent", 0.66),
		halfPi:           floatConstant("halfPi", math.Pi/2),
		quarterPi:        floatConstant("quarterPi", math.Pi/4),
		earthDiameter:    floatConstant("earthDiameter", 2*6371.0088),
		p: coefficients("arctangentP",
			-0.8750608600031904, -16.157537187333652, -75.00855792314705, -122.88666844901361, -64.85021904942025),
		q: coefficients("arctangentQ",
			1, 24.858464901423062, 165.02700983169885, 432.88106049129027, 485.3903996359137, 194.5506571482614),
	}
}

// arcs emits the kernel for the haversine distance. Each stage is emitted for all the vectors of a step before the
// next stage is, so that the processor has other work while it waits for a root or a quotient.
func (s isa) arcs() {
	k := newArcKernel(s)
	begin("Arcs"+s.name, finishSignature)
	sums := argument("sums")
	loop("step", argument("count"), finishVectors*s.lanes, func(first reg.GPVirtual) {
		var sines [finishVectors]reg.VecVirtual
		for v := range sines {
			sines[v] = k.sine(at(sums, first, float64Size, v*s.lanes))
		}
		var all [finishVectors]angles
		for v, sine := range sines {
			all[v] = k.anglesOf(sine)
		}
		k.turnBack(all[:])
		for v, some := range all {
			b.VMOVUPD(k.arc(some), at(sums, first, float64Size, v*s.lanes))
		}
	})
	finish()
}

// sine returns min(1, √squaredChord / 2).
func (k arcKernel) sine(squaredChord operand.Mem) reg.VecVirtual {
	sine := k.vector()
	b.VSQRTPD(squaredChord, sine)
	b.VMULPD(halves, sine, sine)
	b.VMINPD(ones, sine, sine)
	return sine
}

// anglesOf finds the tangent of each angle, or of its complement if it is steep.
func (k arcKernel) anglesOf(sine reg.VecVirtual) angles {
	a := angles{tangent: k.vector(), steep: k.vector(), turned: k.vector()}
	square := k.vector()
	cosine := k.load(ones)
	b.VMULPD(sine, sine, square)
	b.VSUBPD(square, cosine, cosine)
	b.VSQRTPD(cosine, cosine)

	opposite := k.vector()
	adjacent := k.vector()
	b.VCMPPD(greater, k.steepSine, sine, a.steep)
	b.VBLENDVPD(a.steep, cosine, sine, opposite)
	b.VBLENDVPD(a.steep, sine, cosine, adjacent)
	b.VDIVPD(adjacent, opposite, a.tangent)
	return a
}

// turnBack replaces each tangent t that is over maxDirectTangent by (t − 1) / (t + 1). Only places between 7,400 and
// 12,600 km apart need that, so it skips the divisions if no lane does.
func (k arcKernel) turnBack(all []angles) {
	anyTurned := k.load(zeros)
	for _, a := range all {
		b.VCMPPD(greater, k.maxDirectTangent, a.tangent, a.turned)
		b.VORPD(a.turned, anyTurned, anyTurned)
	}
	b.VTESTPD(anyTurned, anyTurned)
	b.JEQ(operand.LabelRef("reduced"))

	for _, a := range all {
		quotient := k.vector()
		divisor := k.vector()
		b.VSUBPD(ones, a.tangent, quotient)
		b.VADDPD(ones, a.tangent, divisor)
		b.VDIVPD(divisor, quotient, quotient)
		b.VBLENDVPD(a.turned, quotient, a.tangent, a.tangent)
	}
	b.Label("reduced")
}

// arc finds the reduced angles, undoes the reductions, and returns the arcs on the globe.
func (k arcKernel) arc(a angles) reg.VecVirtual {
	angle := k.rationalArctangent(a.tangent)

	turn := k.vector()
	b.VANDPD(k.quarterPi, a.turned, turn)
	b.VADDPD(turn, angle, angle)

	complement := k.load(k.halfPi)
	b.VSUBPD(angle, complement, complement)
	b.VBLENDVPD(a.steep, complement, angle, angle)

	b.VMULPD(k.earthDiameter, angle, angle)
	return angle
}

// rationalArctangent returns t + t × (t² P(t²) / Q(t²)), for the tangent t.
func (k arcKernel) rationalArctangent(tangent reg.VecVirtual) reg.VecVirtual {
	square := k.vector()
	b.VMULPD(tangent, tangent, square)
	correction := k.polynomial(k.p, square)
	b.VMULPD(square, correction, correction)
	b.VDIVPD(k.polynomial(k.q, square), correction, correction)

	angle := k.vector()
	b.VMULPD(tangent, correction, angle)
	b.VADDPD(tangent, angle, angle)
	return angle
}

// polynomial evaluates a polynomial at x by Horner's rule.
func (s isa) polynomial(coefficients []operand.Mem, x reg.VecVirtual) reg.VecVirtual {
	value := s.load(coefficients[0])
	for _, coefficient := range coefficients[1:] {
		b.VMULPD(x, value, value)
		b.VADDPD(coefficient, value, value)
	}
	return value
}
