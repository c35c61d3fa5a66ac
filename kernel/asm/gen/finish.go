package main

// This file emits the kernels that turn sums into costs, in place, as metric.Metric.Finish does. The one for arcs takes
// the steps of that package's arcsine, with the same names and constants. It must fuse no multiplication and addition.

import (
	"fmt"
	"math"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

const (
	finishSignature = "func(sums *float64, count int)"
	// finishVectors is how many vectors of sums these kernels take in one step.
	finishVectors = 4
)

// halve emits the kernel for the cosine distance.
func (g generator) halve() {
	g.Begin("Halve", finishSignature)
	sums := g.Argument("sums")
	half := g.Load(isa.Halves)
	g.Loop("step", g.Argument("count"), finishVectors*g.Lanes(), func(first isa.Integer) {
		for k := range finishVectors {
			sum := floatAt(sums, first, k*g.Lanes())
			cost := g.NewVector()
			g.Mul(cost, half, sum)
			g.Store(sum, cost)
		}
	})
	g.Return()
}

// arcKernel has the constants of the kernel for the haversine distance.
type arcKernel struct {
	generator
	steepSine, maxDirectTangent isa.Constant
	halfPi, quarterPi           isa.Constant
	earthDiameter               isa.Constant
	// p and q are the coefficients of the rational function, highest power first.
	p, q []isa.Constant
}

// angles is the registers of one vector of angles, each of which is half an arc of the unit sphere.
type angles struct {
	// tangent is that of the angle, after the reductions so far.
	tangent isa.Vector
	// steep marks the lanes where the angle was replaced by its complement.
	steep isa.Vector
	// turned marks the lanes where it was then turned back by π/4.
	turned isa.Vector
}

func newArcKernel(g generator) arcKernel {
	coefficients := func(name string, values ...float64) (vectors []isa.Constant) {
		for k, value := range values {
			vectors = append(vectors, isa.Float(fmt.Sprint(name, k), value))
		}
		return vectors
	}
	k := arcKernel{
		generator:        g,
		steepSine:        isa.Float("steepSine", 0.7),
		maxDirectTangent: isa.Float("maxDirectTangent", 0.66),
		halfPi:           isa.Float("halfPi", math.Pi/2),
		quarterPi:        isa.Float("quarterPi", math.Pi/4),
		earthDiameter:    isa.Float("earthDiameter", 2*6371.0088),
		p: coefficients("arctangentP",
			-0.8750608600031904, -16.157537187333652, -75.00855792314705, -122.88666844901361, -64.85021904942025),
		q: coefficients("arctangentQ",
			1, 24.858464901423062, 165.02700983169885, 432.88106049129027, 485.3903996359137, 194.5506571482614),
	}
	g.Declare(k.steepSine, k.maxDirectTangent, k.halfPi, k.quarterPi, k.earthDiameter)
	g.Declare(k.p...)
	g.Declare(k.q...)
	return k
}

// arcs emits the kernel for the haversine distance. Each stage is emitted for all the vectors of a step before the
// next stage is, so that the processor has other work while it waits for a root or a quotient.
func (g generator) arcs() {
	k := newArcKernel(g)
	g.Begin("Arcs", finishSignature)
	sums := g.Argument("sums")
	g.Loop("step", g.Argument("count"), finishVectors*g.Lanes(), func(first isa.Integer) {
		var sines [finishVectors]isa.Vector
		for v := range sines {
			sines[v] = k.sine(floatAt(sums, first, v*g.Lanes()))
		}
		var all [finishVectors]angles
		for v, sine := range sines {
			all[v] = k.anglesOf(sine)
		}
		k.turnBack(all[:])
		for v, some := range all {
			g.Store(floatAt(sums, first, v*g.Lanes()), k.arc(some))
		}
	})
	g.Return()
}

// sine returns min(1, √squaredChord / 2).
func (k arcKernel) sine(squaredChord isa.Memory) isa.Vector {
	sine := k.NewVector()
	k.Sqrt(sine, squaredChord)
	k.Mul(sine, sine, isa.Halves)
	k.QuickMin(sine, sine, isa.Ones)
	return sine
}

// anglesOf finds the tangent of each angle, or of its complement if it is steep.
func (k arcKernel) anglesOf(sine isa.Vector) angles {
	a := angles{tangent: k.NewVector(), steep: k.NewVector(), turned: k.NewVector()}
	square := k.NewVector()
	cosine := k.Load(isa.Ones)
	k.Mul(square, sine, sine)
	k.Sub(cosine, cosine, square)
	k.Sqrt(cosine, cosine)

	opposite := k.NewVector()
	adjacent := k.NewVector()
	k.Greater(a.steep, sine, k.steepSine)
	k.Select(opposite, a.steep, cosine, sine)
	k.Select(adjacent, a.steep, sine, cosine)
	k.Div(a.tangent, opposite, adjacent)
	return a
}

// turnBack replaces each tangent t that is over maxDirectTangent by (t − 1) / (t + 1). Only places between 7,400 and
// 12,600 km apart need that, so it skips the divisions if no lane does.
func (k arcKernel) turnBack(all []angles) {
	anyTurned := k.Load(isa.Zeros)
	for _, a := range all {
		k.Greater(a.turned, a.tangent, k.maxDirectTangent)
		k.Or(anyTurned, anyTurned, a.turned)
	}
	k.JumpIfNone(anyTurned, "reduced")

	for _, a := range all {
		quotient := k.NewVector()
		divisor := k.NewVector()
		k.Sub(quotient, a.tangent, isa.Ones)
		k.Add(divisor, a.tangent, isa.Ones)
		k.Div(quotient, quotient, divisor)
		k.Select(a.tangent, a.turned, quotient, a.tangent)
	}
	k.Label("reduced")
}

// arc finds the reduced angles, undoes the reductions, and returns the arcs on the globe.
func (k arcKernel) arc(a angles) isa.Vector {
	angle := k.rationalArctangent(a.tangent)

	turn := k.NewVector()
	k.And(turn, a.turned, k.quarterPi)
	k.Add(angle, angle, turn)

	complement := k.Load(k.halfPi)
	k.Sub(complement, complement, angle)
	k.Select(angle, a.steep, complement, angle)

	k.Mul(angle, angle, k.earthDiameter)
	return angle
}

// rationalArctangent returns t + t × (t² P(t²) / Q(t²)), for the tangent t.
func (k arcKernel) rationalArctangent(tangent isa.Vector) isa.Vector {
	square := k.NewVector()
	k.Mul(square, tangent, tangent)
	correction := k.polynomial(k.p, square)
	k.Mul(correction, correction, square)
	k.Div(correction, correction, k.polynomial(k.q, square))

	angle := k.NewVector()
	k.Mul(angle, correction, tangent)
	k.Add(angle, angle, tangent)
	return angle
}

// polynomial evaluates a polynomial at x by Horner's rule.
func (g generator) polynomial(coefficients []isa.Constant, x isa.Vector) isa.Vector {
	value := g.Load(coefficients[0])
	for _, coefficient := range coefficients[1:] {
		g.Mul(value, value, x)
		g.Add(value, value, coefficient)
	}
	return value
}
