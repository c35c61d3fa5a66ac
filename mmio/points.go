// This file reads and writes problems whose costs are the distances between two sets of points.

package mmio

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/matrix"
)

// These match the headings of geographic coordinates, once they are folded.
var (
	longitude = regexp.MustCompile(`^(lon|lng)`)
	latitude  = regexp.MustCompile(`^lat`)
)

// OpenPoints reads two files that have a point on each line, as the matrix of their distances.
// Coordinates that have the same headings in both are matched by those.
func OpenPoints(rows, cols, metric string, options Options) (*File, error) {
	options.Vector = true
	options.MissingCost = nil
	f := &File{Format: "points"}
	for _, path := range [2]string{rows, cols} {
		if err := f.openPointFile(path, options); err != nil {
			return nil, errors.Join(err, f.Close())
		}
	}
	if err := guard(func() error { return f.joinPointFiles(metric) }); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// pointFile is the file of the rows' points, or that of the columns'.
type pointFile struct {
	*File
	path string
}

// openPointFile opens a file, and adds it to the parts.
func (f *File) openPointFile(path string, options Options) error {
	part, err := Open(path, options)
	if err != nil {
		return err
	}
	f.parts = append(f.parts, pointFile{File: part, path: path})
	if part.Matrix.IsSparse() || part.Matrix.Points != nil || part.Matrix.Cols == 0 {
		return fmt.Errorf("%s: points must be a dense table, with a point on each line", path)
	}
	for _, note := range part.Notes {
		f.note("%s: %s", path, note)
	}
	return nil
}

// joinPointFiles makes the matrix of the distances between the points of the two parts.
func (f *File) joinPointFiles(metric string) error {
	rows, cols := f.parts[0], f.parts[1]
	if rows.Matrix.Cols != cols.Matrix.Cols {
		return fmt.Errorf("point 0 of %s has %d coordinates, and point 0 of %s has %d; "+
			"--skip-columns leaves out what is not one", rows.path, rows.Matrix.Cols, cols.path, cols.Matrix.Cols)
	}
	points := &matrix.Points{Dimensions: rows.Matrix.Cols, Metric: metric}
	points.Rows = f.coordinates(rows, nil, metric)
	points.Cols = f.coordinates(cols, rows.ColNames, metric)
	f.Matrix = matrix.Matrix{Rows: rows.Matrix.Rows, Cols: cols.Matrix.Rows, Points: points}
	f.RowNames, f.ColNames = rows.RowNames, cols.RowNames
	return nil
}

// coordinates returns a file's points one after another, in the order of these headings if it has them all.
func (f *File) coordinates(part pointFile, headings []string, metric string) matrix.Values {
	m := &part.Matrix
	order := part.coordinateOrder(headings, metric)
	if order == nil && !m.ColumnMajor {
		return m.Values
	}
	if order != nil {
		f.note("%s: took the coordinates by their headings, and not in their order", part.path)
	}
	values := make([]float64, m.Values.Len())
	for at := range values {
		row, col := at/m.Cols, at%m.Cols
		if order != nil {
			col = order[col]
		}
		values[at] = m.Values.Float(m.Find(row, col))
	}
	return matrix.ValuesOf(values)
}

// coordinateOrder returns the file's column for each of these headings, or nil if the columns stay in their order.
func (p pointFile) coordinateOrder(headings []string, metric string) []int {
	// The haversine metric takes the latitude first, whatever the other file does.
	if metric == "haversine" && len(p.ColNames) == 2 {
		first := names.Folded(p.ColNames[0])
		if latitude.MatchString(first) {
			return nil
		}
		if longitude.MatchString(first) {
			return []int{1, 0}
		}
	}

	var order []int
	for _, heading := range headings {
		wanted := names.Folded(heading)
		col := slices.IndexFunc(p.ColNames, func(name string) bool { return names.Folded(name) == wanted })
		if col < 0 || slices.Contains(order, col) {
			return nil
		}
		order = append(order, col)
	}
	if len(order) < p.Matrix.Cols || slices.IsSorted(order) {
		return nil
	}
	return order
}

// locatePoint is Locate for a row's point or, if row is -1, a column's.
func (f *File) locatePoint(row, col int) string {
	part, number := f.parts[0], row
	if row < 0 {
		part, number = f.parts[1], col
	}
	if number < len(part.lines) {
		return fmt.Sprintf("%s, line %d", part.path, part.lines[number])
	}
	return part.path
}

// writePoints writes the start of a JSON object, and ends it with the members that describe the points.
func writePoints(w io.Writer, start []byte, points *matrix.Points) error {
	text := append(start, `"metric":`...)
	text = jsontape.AppendString(text, points.Metric)
	text = append(text, `,"row_points":`...)
	text = appendPoints(text, points.Rows, points.Dimensions)
	text = append(text, `,"col_points":`...)
	text = appendPoints(text, points.Cols, points.Dimensions)
	return writeAll(w, text, []byte("}\n"))
}

// appendPoints writes a JSON array that has an array of coordinates for each point.
func appendPoints(to []byte, coordinates matrix.Values, dimensions int) []byte {
	to = append(to, '[')
	for at := range coordinates.Len() {
		if at > 0 {
			to = append(to, ',')
		}
		if at%dimensions == 0 {
			to = append(to, '[')
		}
		to = jsontape.AppendFloat(to, coordinates.Float(at), true)
		if (at+1)%dimensions == 0 {
			to = append(to, ']')
		}
	}
	return append(to, ']')
}
