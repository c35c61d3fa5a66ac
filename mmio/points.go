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

var longitude, latitude = regexp.MustCompile(`^(lon|lng)`), regexp.MustCompile(`^lat`)

// OpenPoints reads two files that have a point on each line, as the matrix of their distances.
// Coordinates that have the same headings in both are matched by those.
func OpenPoints(rows, cols, metric string, options Options) (*File, error) {
	f := &File{Format: "points"}
	options.Vector, options.MissingCost = true, nil
	for _, path := range [2]string{rows, cols} {
		part, err := Open(path, options)
		if err == nil {
			if f.parts = append(f.parts, pointFile{part, path}); part.Matrix.IsSparse() || part.Matrix.Points != nil || part.Matrix.Cols == 0 {
				err = fmt.Errorf("%s: points must be a dense table, with a point on each line", path)
			}
		}
		if err != nil {
			return nil, errors.Join(err, f.Close())
		}
		for _, note := range part.Notes {
			f.note("%s: %s", path, note)
		}
	}
	a, b := f.parts[0], f.parts[1]
	if a.Matrix.Cols != b.Matrix.Cols {
		err := fmt.Errorf("point 0 of %s has %d coordinates, and point 0 of %s has %d; --skip-columns leaves out what is not one", rows, a.Matrix.Cols, cols, b.Matrix.Cols)
		return nil, errors.Join(err, f.Close())
	}
	points := &matrix.Points{Dimensions: a.Matrix.Cols, Metric: metric}
	if err := guard(func() error {
		points.Rows, points.Cols = f.coordinates(a, nil, metric), f.coordinates(b, a.ColNames, metric)
		return nil
	}); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	f.Matrix, f.RowNames, f.ColNames = matrix.Matrix{Rows: a.Matrix.Rows, Cols: b.Matrix.Rows, Points: points}, a.RowNames, b.RowNames
	return f, nil
}

type pointFile struct {
	*File
	path string
}

// coordinates returns a file's points one after another, in the order of these headings if it has them all.
func (f *File) coordinates(part pointFile, headings []string, metric string) matrix.Values {
	m, own := &part.Matrix, part.ColNames
	var order []int
	for _, heading := range headings {
		order = append(order, slices.IndexFunc(own, func(name string) bool { return names.Folded(name) == names.Folded(heading) }))
	}
	if metric == "haversine" && len(own) == 2 && latitude.MatchString(names.Folded(own[0])) {
		order = nil
	} else if metric == "haversine" && len(own) == 2 && longitude.MatchString(names.Folded(own[0])) {
		order = []int{1, 0}
	}
	if slices.Contains(order, -1) || len(slices.Compact(slices.Sorted(slices.Values(order)))) < m.Cols || slices.IsSorted(order) {
		if order = nil; !m.ColumnMajor {
			return m.Values
		}
	} else {
		f.note("%s: took the coordinates by their headings, and not in their order", part.path)
	}
	values := make([]float64, m.Values.Len())
	for at := range values {
		col := at % m.Cols
		if order != nil {
			col = order[col]
		}
		values[at] = m.Values.Float(m.Find(at/m.Cols, col))
	}
	return matrix.ValuesOf(values)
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

func writePoints(w io.Writer, start []byte, points *matrix.Points) error {
	text := jsontape.AppendString(append(start, `"metric":`...), points.Metric)
	for side, values := range [2]matrix.Values{points.Rows, points.Cols} {
		text = append(text, [2]string{`,"row_points":[`, `],"col_points":[`}[side]...)
		for at := range values.Len() {
			if at%points.Dimensions == 0 {
				text = append(text, ",["[1-min(at, 1):]...)
			}
			if text = append(jsontape.AppendFloat(text, values.Float(at), true), ','); (at+1)%points.Dimensions == 0 {
				text[len(text)-1] = ']'
			}
		}
	}
	return writeAll(w, text, []byte("]}\n"))
}
