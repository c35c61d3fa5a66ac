package main

// This file emits kernel.Table.Bounds. It takes the steps of that package's bounds.go, with the same names.

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

// boxes is the length of each row of numbers that the kernel reads. It is kernel.Boxes.
const boxes = 8

// parts is the number of vectors in such a row.
func (g generator) parts() int { return boxes / g.Lanes() }

// The rows that the input starts with.
const (
	highestPriceRow = iota
	planeHeightRow
	firstAxisRow
)

// The rows of each axis.
const (
	middleRow = iota
	halfWidthRow
	slopeRow
	rowsPerAxis
)

// boundKernel is the registers that the kernels of all metrics have. Each slice has a vector for each part of a row.
type boundKernel struct {
	generator
	x, dimensions, table isa.Integer

	// toBox is the distance from x to the box.
	toBox []isa.Vector
	// magnitudes sums the terms that are rounded.
	magnitudes []isa.Vector
}

// beginBounds opens a kernel.
func (g generator) beginBounds(name string) boundKernel {
	g.Begin(name, "func(x *float64, dimensions int, boxes *float64, out *[8]float64)")
	return boundKernel{
		generator:  g,
		x:          g.Argument("x"),
		dimensions: g.Argument("dimensions"),
		table:      g.Argument("boxes"),
		toBox:      g.copies(g.parts(), isa.Zeros),
		magnitudes: g.copies(g.parts(), isa.Zeros),
	}
}

// row addresses one part of a row, counting rows from base.
func (k boundKernel) row(base isa.Integer, row, part int) isa.Memory {
	return isa.Memory{Base: base, Offset: isa.Float64Size * (boxes*row + k.Lanes()*part)}
}

// side is one axis of the boxes of one part.
type side struct {
	generator
	// coordinate is that of x.
	coordinate               isa.Vector
	middle, halfWidth, slope isa.Memory
}

// eachAxis emits a loop over the axes, which visits each part.
func (k boundKernel) eachAxis(label string, visit func(part int, s side)) {
	rows := k.NewInteger()
	k.Address(rows, k.row(k.table, firstAxisRow, 0))
	k.Loop(label, k.dimensions, 1, func(axis isa.Integer) {
		coordinate := k.NewVector()
		k.Broadcast(coordinate, floatAt(k.x, axis, 0))
		for part := range k.parts() {
			visit(part, side{
				generator:  k.generator,
				coordinate: coordinate,
				middle:     k.row(rows, middleRow, part),
				halfWidth:  k.row(rows, halfWidthRow, part),
				slope:      k.row(rows, slopeRow, part),
			})
		}
		k.Advance(rows, isa.Float64Size*rowsPerAxis*boxes)
	})
}

// faces returns middle − halfWidth and middle + halfWidth.
func (s side) faces() (low, high isa.Vector) {
	low = s.Load(s.middle)
	high = s.NewVector()
	s.Add(high, low, s.halfWidth)
	s.Sub(low, low, s.halfWidth)
	return low, high
}

// nearest returns the place between the faces that is nearest to the coordinate.
func (s side) nearest(low, high isa.Vector) isa.Vector {
	place := s.NewVector()
	s.QuickMax(place, low, s.coordinate)
	s.QuickMin(place, place, high)
	return place
}

// absolute returns a new register with the absolute values of a vector in memory.
func (g generator) absolute(mem isa.Memory) isa.Vector {
	v := g.Load(mem)
	g.Abs(v, v)
	return v
}

// storeGreaterBound finishes the two bounds, stores the greater, and returns from the kernel.
func (k boundKernel) storeGreaterBound(lowest []isa.Vector, rounding isa.Operand) {
	out := k.Argument("out")
	for part := range k.parts() {
		// fromPlane = lowest − height − rounding × (magnitudes + |height|)
		fromPlane := lowest[part]
		height := k.row(k.table, planeHeightRow, part)
		k.Add(k.magnitudes[part], k.magnitudes[part], k.absolute(height))
		k.Sub(fromPlane, lowest[part], height)
		k.SubProduct(fromPlane, k.magnitudes[part], rounding)

		// The plain bound is toBox − the highest price.
		bound := k.toBox[part]
		k.Sub(bound, k.toBox[part], k.row(k.table, highestPriceRow, part))
		k.Max(bound, fromPlane, bound)
		k.Store(k.row(out, 0, part), bound)
	}
	k.Return()
}

// tangentKernel is the registers of the kernel for the Euclidean distance or its square.
type tangentKernel struct {
	boundKernel
	// root is set for the Euclidean distance, and not for its square.
	root bool

	// toMiddle is the distance from x to the box's middle.
	toMiddle []isa.Vector
	// drop is how far distance − plane can fall from the middle.
	drop []isa.Vector
	// gradientScale turns the offset from x to the middle into the distance's gradient.
	gradientScale []isa.Vector
}

func (g generator) tangentBounds(name string, root bool) {
	k := tangentKernel{boundKernel: g.beginBounds(name), root: root}
	k.toMiddle = g.copies(g.parts(), isa.Zeros)
	k.drop = g.copies(g.parts(), isa.Zeros)
	k.gradientScale = g.copies(g.parts(), isa.Twos)

	k.sumSquares()
	if root {
		k.takeRoots()
	}
	k.sumDrops()

	lowest := k.toMiddle
	for part := range k.parts() {
		g.Add(k.magnitudes[part], k.magnitudes[part], k.drop[part])
		g.Add(k.magnitudes[part], k.magnitudes[part], k.toMiddle[part])
		g.Sub(lowest[part], k.toMiddle[part], k.drop[part])
	}
	k.storeGreaterBound(lowest, isa.BoundRounding)
}

// sumSquares sets toMiddle and toBox to the squared distances.
func (k tangentKernel) sumSquares() {
	k.eachAxis("near", func(part int, s side) {
		squares.add(k.generator, k.toBox[part], s.nearest(s.faces()), s.coordinate)
		squares.add(k.generator, k.toMiddle[part], k.Load(s.middle), s.coordinate)
	})
}

// takeRoots makes the distances Euclidean, and turns gradientScale from 2 into 1 / toMiddle.
func (k tangentKernel) takeRoots() {
	for part := range k.parts() {
		scale := k.gradientScale[part]
		k.Sqrt(k.toMiddle[part], k.toMiddle[part])
		k.Mul(scale, scale, isa.Halves)
		k.Div(scale, scale, k.toMiddle[part])
		k.Sqrt(k.toBox[part], k.toBox[part])
	}
}

// sumDrops adds each axis's share to drop and to magnitudes.
func (k tangentKernel) sumDrops() {
	k.eachAxis("tangent", func(part int, s side) {
		step := k.Load(s.halfWidth)
		slope := k.Load(s.slope)

		// descent = |gradientScale × (middle − coordinate) − slope|
		descent := k.Load(s.middle)
		k.Sub(descent, descent, s.coordinate)
		descent = k.ProductMinus(descent, k.gradientScale[part], slope)
		k.Abs(descent, descent)
		k.Abs(slope, slope)
		k.AddProduct(k.magnitudes[part], slope, step)

		if !k.root {
			// A parabola is lowest after a step of descent / 2, which may be inside the box.
			toLowest := slope // The slope's register is free by now.
			k.Mul(toLowest, descent, isa.Halves)
			k.QuickMin(step, step, toLowest)
			k.Sub(descent, descent, step)
		}
		k.AddProduct(k.drop[part], descent, step)
	})
}
