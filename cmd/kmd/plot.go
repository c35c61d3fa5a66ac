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

const panelSize, panelMargin = 600, 16

// Positions in the palette, which starts with the margin.
const panelColor, pairColor, borderColor = 1, 2, 3

// drawPattern draws the allowed pairs as they stand, and beside that in order with the shards' borders.
func drawPattern(w io.Writer, m *matrix.Matrix, s *assign.Structure) error {
	palette := color.Palette{color.Gray{0xD8}, color.White, color.RGBA{0x1F, 0x3A, 0x68, 0xFF}, color.RGBA{0xE0, 0x30, 0x20, 0xFF}}
	picture := image.NewPaletted(image.Rect(0, 0, 2*panelSize+3*panelMargin, panelSize+2*panelMargin), palette)
	corners := [2]image.Point{{panelMargin, panelMargin}, {panelSize + 2*panelMargin, panelMargin}}
	for _, corner := range corners {
		draw.Draw(picture, image.Rect(0, 0, panelSize, panelSize).Add(corner), image.NewUniform(palette[panelColor]), image.Point{}, draw.Src)
	}
	paint := func(corner image.Point, row, col int) {
		top, left := row*panelSize/m.Rows, col*panelSize/m.Cols
		for y := top; y == top || y < (row+1)*panelSize/m.Rows; y++ {
			for x := left; x == left || x < (col+1)*panelSize/m.Cols; x++ {
				picture.SetColorIndex(corner.X+x, corner.Y+y, pairColor)
			}
		}
	}
	rowAt, colAt := shard.Inverse(s.RowOrder, m.Rows, nil), shard.Inverse(s.ColOrder, m.Cols, nil)
	m.Each(func(row, col, at int) bool {
		if math.Abs(m.Values.Float(at)) <= math.MaxFloat64 {
			paint(corners[0], row, col)
			paint(corners[1], int(rowAt[row]), int(colAt[col]))
		}
		return true
	})
	for _, cut := range s.Cuts[1 : len(s.Cuts)-1] {
		for y := range panelSize {
			picture.SetColorIndex(corners[1].X+int(cut)*panelSize/m.Cols, corners[1].Y+y, borderColor)
		}
	}
	return png.Encode(w, picture)
}
