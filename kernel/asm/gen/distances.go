package main

// This file emits the kernels behind kernel.Table.Distances.

import (
	"slices"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

// panelPoints is the number of points in a panel, whose values of one coordinate lie side by side.
const panelPoints = 8

// sum is one of package metric's sums.
type sum struct {
	name string
	// add emits the step that takes coordinates x and y into total.
	add func(g generator, total, x, y isa.Vector)
}

var (
	squares = sum{name: "Squares", add: func(g generator, total, x, y isa.Vector) {
		gap := g.difference(x, y)
		g.AddProduct(total, gap, gap)
	}}
	absolutes = sum{name: "Absolutes", add: func(g generator, total, x, y isa.Vector) {
		gap := g.difference(x, y)
		g.Abs(gap, gap)
		g.Add(total, total, gap)
	}}
	greatest = sum{name: "Greatest", add: func(g generator, total, x, y isa.Vector) {
		gap := g.difference(x, y)
		g.Abs(gap, gap)
		g.QuickMax(total, total, gap)
	}}
	products = sum{name: "Products", add: func(g generator, total, x, y isa.Vector) {
		g.AddProduct(total, x, y)
	}}
)

// difference returns a new register with x − y.
func (g generator) difference(x isa.Vector, y isa.Operand) isa.Vector {
	gap := g.NewVector()
	g.Sub(gap, x, y)
	return gap
}

// shape is how many points a kernel takes against how many panels in one step. All their totals stay in registers.
type shape struct {
	name           string
	points, panels int
}

var (
	lineShape = shape{name: "Line", points: 1, panels: 2}
	tileShape = shape{name: "Tile", points: 6, panels: 1}
)

// distances emits the kernel of one sum and one shape.
func (g generator) distances(sum sum, shape shape) {
	g.Begin(sum.name+shape.name,
		"func(points *float64, dimensions int, panels *float64, count int, out *float64, stride int, root bool)")
	dimensions := g.Argument("dimensions")
	count := g.Argument("count")
	out := g.Argument("out")
	stride := g.Argument("stride")
	panelBytes := g.NewInteger()
	panel := g.Argument("panels")
	g.Times(panelBytes, dimensions, isa.Float64Size*panelPoints)

	vectorsPerPoint := shape.panels * panelPoints / g.Lanes()
	g.Loop("panel", count, shape.panels, func(isa.Integer) {
		totals := g.copies(shape.points*vectorsPerPoint, isa.Zeros)
		// The points are interleaved, so their values of one coordinate lie side by side.
		coordinates := g.Argument("points")
		g.Loop("coordinate", dimensions, 1, func(isa.Integer) {
			others := g.loadCoordinate(panel, panelBytes, vectorsPerPoint)
			for point := range shape.points {
				x := g.NewVector()
				g.Broadcast(x, isa.Memory{Base: coordinates, Offset: isa.Float64Size * point})
				for k, y := range others {
					sum.add(g, totals[point*vectorsPerPoint+k], x, y)
				}
			}
			g.Advance(coordinates, isa.Float64Size*shape.points)
			g.Advance(panel, isa.Float64Size*panelPoints)
		})
		// That loop has moved past only the first of the panels.
		for range shape.panels - 1 {
			g.AddInteger(panel, panelBytes)
		}

		g.storeTotals(totals, vectorsPerPoint, out, stride)
		g.Advance(out, isa.Float64Size*panelPoints*shape.panels)
	})
	g.Return()
}

// loadCoordinate loads that many vectors of one coordinate: from a panel, and then from the one after it.
func (g generator) loadCoordinate(panel, panelBytes isa.Integer, vectors int) (loaded []isa.Vector) {
	for k := range vectors {
		point := k * g.Lanes()
		from := isa.Memory{Base: panel, Offset: isa.Float64Size * (point % panelPoints)}
		if point >= panelPoints {
			from.Index = panelBytes
			from.Scale = 1
		}
		loaded = append(loaded, g.Load(from))
	}
	return loaded
}

// storeTotals stores each point's totals, stride apart. It takes their roots first if the parameter root is set.
func (g generator) storeTotals(totals []isa.Vector, vectorsPerPoint int, out, stride isa.Integer) {
	g.JumpUnless("root", "store")
	for _, total := range totals {
		g.Sqrt(total, total)
	}

	g.Label("store")
	into := g.NewInteger()
	g.Copy(into, out)
	for ofPoint := range slices.Chunk(totals, vectorsPerPoint) {
		g.storeAll(into, ofPoint)
		g.Address(into, floatAt(into, stride, 0))
	}
}
