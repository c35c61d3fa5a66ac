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

	"golang.org/x/image/vector"

	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

const plotSize, plotMargin = 900, 20

// drawMatching draws a grey line for each pair, the rows' points in blue and the columns' in orange.
func drawMatching(w io.Writer, points *matrix.Points, pairs [][2]int) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true)) // a file may have shrunk since the solve
	defer func() {
		if cause := recover(); cause != nil {
			err = shard.Explain(cause)
		}
	}()
	sides := onCanvas(points)
	picture := image.NewRGBA(image.Rect(0, 0, plotSize, plotSize))
	draw.Draw(picture, picture.Bounds(), image.White, image.Point{}, draw.Src)
	// Marks shrink as the points crowd.
	radius := min(4, max(0.4, 0.12*plotSize/math.Sqrt(float64(len(sides[0])+len(sides[1])))))
	pen := vector.NewRasterizer(plotSize, plotSize)
	stroke := func(from, to complex128, width float64) {
		across := complex(0, width)
		if from != to {
			across *= (to - from) / complex(cmplx.Abs(to-from), 0)
		}
		pen.MoveTo(float32(real(from+across)), float32(imag(from+across)))
		for _, corner := range [3]complex128{to + across, to - across, from - across} {
			pen.LineTo(float32(real(corner)), float32(imag(corner)))
		}
		pen.ClosePath()
	}
	paint := func(ink color.Color) {
		pen.Draw(picture, picture.Bounds(), image.NewUniform(ink), image.Point{})
		pen.Reset(plotSize, plotSize)
	}
	for _, pair := range pairs {
		stroke(sides[0][pair[0]], sides[1][pair[1]], radius/5)
	}
	paint(color.Gray{0x88})
	for side, ink := range [2]color.RGBA{{0x1F, 0x5A, 0xA8, 0xFF}, {0xE8, 0x70, 0x18, 0xFF}} {
		for _, at := range sides[side] {
			stroke(at-complex(radius, 0), at+complex(radius, 0), radius)
		}
		paint(ink)
	}
	return png.Encode(w, picture)
}

// onCanvas returns each side's points in pixels, at one scale both ways, with north up.
func onCanvas(points *matrix.Points) (sides [2][]complex128) {
	left, right, low, high := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for side, values := range [2]matrix.Values{points.Rows, points.Cols} {
		for at := 0; at < values.Len(); at += 2 {
			x, y := values.Float(at), values.Float(at+1)
			if points.Metric == "haversine" {
				x, y = y, x
			}
			sides[side] = append(sides[side], complex(x, -y))
			left, right, low, high = min(left, x), max(right, x), min(low, -y), max(high, -y)
		}
	}
	middle, scale := complex((left+right)/2, (low+high)/2), (plotSize-2*plotMargin)/max(right-left, high-low, 1e-100)
	for _, side := range sides {
		for k, at := range side {
			side[k] = (at-middle)*complex(scale, 0) + complex(plotSize/2, plotSize/2)
		}
	}
	return sides
}
