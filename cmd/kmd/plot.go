package main

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// This file draws the picture of kmd info --plot.

// The picture is two square panels side by side. These are in pixels.
const (
	panelSize   = 600
	panelMargin = 16
)

// These are positions in patternPalette. A new picture is all marginColor.
const (
	marginColor = iota
	panelColor
	pairColor
	borderColor
)

var patternPalette = color.Palette{
	marginColor: color.Gray{Y: 0xD8},
	panelColor:  color.White,
	pairColor:   color.RGBA{R: 0x1F, G: 0x3A, B: 0x68, A: 0xFF},
	borderColor: color.RGBA{R: 0xE0, G: 0x30, B: 0x20, A: 0xFF},
}

// drawPattern draws the allowed pairs as they stand, and beside that in order with the shards' borders.
func drawPattern(w io.Writer, m *matrix.Matrix, s *assign.Structure) error {
	picture := image.NewPaletted(image.Rect(0, 0, 2*panelSize+3*panelMargin, panelSize+2*panelMargin), patternPalette)
	given := newPanel(picture, panelMargin, m)
	ordered := newPanel(picture, panelSize+2*panelMargin, m)

	rowAt := shard.Inverse(s.RowOrder, m.Rows, nil)
	colAt := shard.Inverse(s.ColOrder, m.Cols, nil)
	m.Each(func(row, col, at int) bool {
		isFinite := math.Abs(m.Values.Float(at)) <= math.MaxFloat64
		if isFinite {
			given.paintCell(row, col)
			ordered.paintCell(int(rowAt[row]), int(colAt[col]))
		}
		return true
	})
	for _, cut := range s.Cuts[1 : len(s.Cuts)-1] {
		ordered.paintBorder(int(cut))
	}
	return png.Encode(w, picture)
}

// panel is a square of the picture, which shows a matrix of that shape.
type panel struct {
	picture    *image.Paletted
	corner     image.Point
	rows, cols int
}

// newPanel draws an empty panel, that many pixels from the picture's left edge.
func newPanel(picture *image.Paletted, left int, m *matrix.Matrix) panel {
	corner := image.Pt(left, panelMargin)
	square := image.Rect(0, 0, panelSize, panelSize).Add(corner)
	draw.Draw(picture, square, image.NewUniform(patternPalette[panelColor]), image.Point{}, draw.Src)
	return panel{picture: picture, corner: corner, rows: m.Rows, cols: m.Cols}
}

// paintCell paints at least one pixel, however small a cell is.
func (p panel) paintCell(row, col int) {
	top := row * panelSize / p.rows
	left := col * panelSize / p.cols
	bottom := max(top+1, (row+1)*panelSize/p.rows)
	right := max(left+1, (col+1)*panelSize/p.cols)
	for y := top; y < bottom; y++ {
		for x := left; x < right; x++ {
			p.picture.SetColorIndex(p.corner.X+x, p.corner.Y+y, pairColor)
		}
	}
}

// paintBorder draws a line down the left edge of a column.
func (p panel) paintBorder(col int) {
	x := col * panelSize / p.cols
	for y := range panelSize {
		p.picture.SetColorIndex(p.corner.X+x, p.corner.Y+y, borderColor)
	}
}
