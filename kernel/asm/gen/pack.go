package main

// This file emits the kernels that copy a small matrix to float64, for the search in search.go.

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

const (
	// group is the multiple to which the rows of a packed matrix are padded.
	group = 8
	// tileSide is the side of the squares in which a matrix is transposed. It is package kernel's transposeTile.
	tileSide = 4
)

// eachGroup emits visit for every vector of a padded row, with its offset in the group.
func (g generator) eachGroup(label string, stride isa.Integer, visit func(col isa.Integer, offset int)) {
	g.Loop(label, stride, group, func(col isa.Integer) {
		for offset := 0; offset < group; offset += g.Lanes() {
			visit(col, offset)
		}
	})
}

// plus returns a new register with x + by.
func (g generator) plus(x isa.Integer, by int) isa.Integer {
	sum := g.NewInteger()
	g.Address(sum, isa.Memory{Base: x, Offset: by})
	return sum
}

// capped returns min(sign × cost, ceiling) for one vector of costs. NaN becomes the ceiling.
func (r rowKernel) capped(costs isa.Memory, ceiling isa.Vector) isa.Vector {
	cost := r.Widen(r.element, costs)
	r.Mul(cost, cost, r.sign)
	r.Min(cost, cost, ceiling)
	return cost
}

// pack emits the copy of a matrix that is stored row by row, with its row and column reduction.
// It needs at least one row, and at least group columns.
func (g generator) pack(e isa.Element) {
	r := g.beginRow("Pack", e, "ceiling float64, rows int, packed *float64, stride int, least *float64)")
	ceiling := g.FloatArgument("ceiling")
	inf := g.Load(isa.Infinity)
	rows := g.Argument("rows")
	packed := g.Argument("packed")
	stride := g.Argument("stride")
	least := g.Argument("least")
	// A step copies a vector for each chain, which is at most a group. last is where a row's last whole step starts.
	step := g.Lanes() * g.Chains()
	last := g.plus(r.n, -step)

	g.Loop("row", rows, 1, func(isa.Integer) {
		// Fill the last group with +Inf. The copy then overwrites all of it but the padding.
		for offset := -group; offset < 0; offset += g.Lanes() {
			g.Store(floatAt(packed, stride, offset), inf)
		}

		chains := g.copies(g.Chains(), inf)
		g.Loop("copy", r.n, step, func(col isa.Integer) {
			// The last step overlaps the one before it, so nothing past the row is read.
			g.Clamp(col, last)
			for k, chain := range chains {
				cost := r.capped(isa.At(r.row, col, e.Size, k*g.Lanes()), ceiling)
				g.Store(floatAt(packed, col, k*g.Lanes()), cost)
				g.QuickMin(chain, cost, chain)
			}
		})
		rowLeast := g.foldAll(chains, g.QuickMin)

		// Lower each column's least cost to this row's, less the row's minimum.
		g.eachGroup("reduce", stride, func(col isa.Integer, offset int) {
			reduced := g.Load(floatAt(packed, col, offset))
			g.Sub(reduced, reduced, rowLeast)
			g.QuickMin(reduced, reduced, floatAt(least, col, offset))
			g.Store(floatAt(least, col, offset), reduced)
		})

		g.Address(r.row, isa.At(r.row, r.n, e.Size, 0))
		g.Address(packed, floatAt(packed, stride, 0))
	})
	g.Return()
}

// transpose emits the copy of a matrix that is stored column by column, with no reduction. The stored columns are
// its lines, of n cells each. It moves whole tiles, so it needs at least tileSide lines and cells.
func (g generator) transpose(e isa.Element) {
	r := g.beginRow("Turn", e, "ceiling float64, lines int, packed *float64, stride int)")
	ceiling := g.FloatArgument("ceiling")
	lines := g.Argument("lines")
	packed := g.Argument("packed")
	stride := g.Argument("stride")
	lastLine := g.plus(lines, -tileSide)
	lastCell := g.plus(r.n, -tileSide)

	g.Loop("cells", r.n, tileSide, func(cell isa.Integer) {
		// The last tile each way overlaps the one before it.
		g.Clamp(cell, lastCell)
		g.Loop("lines", lines, tileSide, func(line isa.Integer) {
			g.Clamp(line, lastLine)
			from := g.addressOf(r.row, line, r.n, cell, e.Size)
			to := g.addressOf(packed, cell, stride, line, isa.Float64Size)
			r.transposeTile(from, to, stride, ceiling)
		})
	})
	g.Return()
}

// addressOf returns the address of element major × length + minor in an array of size-byte elements.
func (g generator) addressOf(base, major, length, minor isa.Integer, size int) isa.Integer {
	address := g.NewInteger()
	g.Copy(address, major)
	g.MulInteger(address, length)
	g.AddInteger(address, minor)
	g.Address(address, isa.At(base, address, size, 0))
	return address
}

// transposeTile copies one tile as min(sign × cost, ceiling), transposed. It advances from and to.
func (r rowKernel) transposeTile(from, to, stride isa.Integer, ceiling isa.Vector) {
	// A strip is the same vector of every line.
	lanes := r.Lanes()
	strips := make([][tileSide]isa.Vector, tileSide/lanes)
	for line := range tileSide {
		for k := range strips {
			strips[k][line] = r.capped(isa.Memory{Base: from, Offset: r.element.Size * lanes * k}, ceiling)
		}
		r.Address(from, isa.At(from, r.n, r.element.Size, 0))
	}

	// Each strip is a stack of squares, whose columns are joined into rows of the copy.
	for _, strip := range strips {
		var squares []func(int) isa.Vector
		for line := 0; line < tileSide; line += lanes {
			squares = append(squares, r.Transpose(strip[line:][:lanes]))
		}
		for cell := range lanes {
			for k, column := range squares {
				r.Store(r.vectorAt(to, k), column(cell))
			}
			r.Address(to, floatAt(to, stride, 0))
		}
	}
}
