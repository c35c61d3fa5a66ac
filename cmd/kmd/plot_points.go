package main

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"math/cmplx"
	"runtime/debug"
	"slices"

	"golang.org/x/image/vector"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// This file draws the picture of kmd solve --plot. A position on it is a complex number, x + iy, in pixels.

// These are in pixels.
const (
	plotSize   = 900
	plotMargin = 20
	// A point's mark is a square. Its radius, from its middle to an edge, is between these.
	leastRadius = 0.4
	mostRadius  = 4
)

// radiusPerSpacing is a mark's radius as a part of the distance between evenly spread points.
const radiusPerSpacing = 0.12

var (
	pairInk = color.Gray{Y: 0x88}
	rowInk  = color.RGBA{R: 0x1F, G: 0x5A, B: 0xA8, A: 0xFF}
	colInk  = color.RGBA{R: 0xE8, G: 0x70, B: 0x18, A: 0xFF}
)

// drawMatching draws a grey line for each pair, the rows' points in blue and the columns' in orange.
func drawMatching(w io.Writer, points *matrix.Points, result *assign.Result) (err error) {
	// The points may be in a mapped file that has shrunk since the solve.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = shard.Explain(cause)
		}
	}()

	rows := inPlane(points.Rows, points.Metric)
	cols := inPlane(points.Cols, points.Metric)
	fitToPlot(rows, cols)
	crowd := math.Sqrt(float64(len(rows) + len(cols)))
	radius := min(mostRadius, max(leastRadius, radiusPerSpacing*plotSize/crowd))

	c := newCanvas()
	for k, halfWidth := range halfWidths(result, radius) {
		pair := result.Pairs[k]
		c.line(rows[pair[0]], cols[pair[1]], halfWidth)
	}
	c.paint(pairInk)
	c.marks(rows, radius)
	c.paint(rowInk)
	c.marks(cols, radius)
	c.paint(colInk)
	return png.Encode(w, c.picture)
}

// halfWidths sizes each pair's line by the marks' radius. With masses it is in proportion to the pair's amount, and
// the widest is as wide as a mark.
func halfWidths(result *assign.Result, radius float64) []float64 {
	if len(result.Amounts) == 0 {
		return slices.Repeat([]float64{radius / 5}, len(result.Pairs))
	}
	largest := slices.Max(result.Amounts)
	var widths []float64
	for _, amount := range result.Amounts {
		widths = append(widths, radius*(amount/largest))
	}
	return widths
}

// inPlane returns points of two coordinates with north up. A picture's y grows downwards.
func inPlane(coordinates matrix.Values, metricName string) []complex128 {
	var points []complex128
	for at := 0; at < coordinates.Len(); at += 2 {
		x, y := coordinates.Float(at), coordinates.Float(at+1)
		if metricName == "haversine" {
			x, y = y, x // the latitude comes first
		}
		points = append(points, complex(x, -y))
	}
	return points
}

// fitToPlot moves and scales the points, alike in both directions, so that together they fill the plot.
func fitToPlot(sides ...[]complex128) {
	left, right := math.Inf(1), math.Inf(-1)
	top, bottom := math.Inf(1), math.Inf(-1)
	for _, side := range sides {
		for _, at := range side {
			left = min(left, real(at))
			right = max(right, real(at))
			top = min(top, imag(at))
			bottom = max(bottom, imag(at))
		}
	}

	const leastExtent = 1e-100 // points that all coincide must not lead to a division by zero
	middle := complex((left+right)/2, (top+bottom)/2)
	scale := (plotSize - 2*plotMargin) / max(right-left, bottom-top, leastExtent)
	for _, side := range sides {
		for k, at := range side {
			side[k] = (at-middle)*complex(scale, 0) + complex(plotSize/2, plotSize/2)
		}
	}
}

// canvas collects outlines, until paint fills them in.
type canvas struct {
	picture *image.RGBA
	pen     *vector.Rasterizer
}

func newCanvas() canvas {
	picture := image.NewRGBA(image.Rect(0, 0, plotSize, plotSize))
	draw.Draw(picture, picture.Bounds(), image.White, image.Point{}, draw.Src)
	return canvas{picture: picture, pen: vector.NewRasterizer(plotSize, plotSize)}
}

// line outlines a line as a thin rectangle.
func (c canvas) line(from, to complex128, halfWidth float64) {
	// Multiplying the line's direction by i turns it through a right angle.
	across := complex(0, halfWidth)
	if from != to {
		across *= (to - from) / complex(cmplx.Abs(to-from), 0)
	}
	start := from + across
	c.pen.MoveTo(float32(real(start)), float32(imag(start)))
	for _, corner := range [3]complex128{to + across, to - across, from - across} {
		c.pen.LineTo(float32(real(corner)), float32(imag(corner)))
	}
	c.pen.ClosePath()
}

// marks outlines a square about each point.
func (c canvas) marks(points []complex128, radius float64) {
	for _, at := range points {
		c.line(at-complex(radius, 0), at+complex(radius, 0), radius)
	}
}

// paint fills in the outlines that have been made since the last call.
func (c canvas) paint(ink color.Color) {
	c.pen.Draw(c.picture, c.picture.Bounds(), image.NewUniform(ink), image.Point{})
	c.pen.Reset(plotSize, plotSize)
}
