package metric

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/matrix"
)

// The two sides of a problem, as Coordinates, Point and BadPoint number them.
const (
	rowSide = 0
	colSide = 1
)

// Clouds are a problem's two lists of points, after Metric.Embed.
type Clouds struct {
	Metric Metric
	// Dimensions is the number of coordinates of an embedded point.
	Dimensions int
	// Coordinates has the rows' points, and then the columns', each one point after another.
	Coordinates [2][]float64
}

// BadPoint is the error for a point whose distances are undefined.
type BadPoint struct {
	// Side is 0 for a row's point, and 1 for a column's.
	Side int
	// Number is the point's row or column.
	Number int
	// Problem completes a sentence whose subject is the point, which only the caller can name.
	Problem string
}

func (e *BadPoint) Error() string { return e.Problem }

// Read checks and embeds the points. It reuses the memory that c has.
func (c *Clouds) Read(points *matrix.Points) (err error) {
	c.Metric, err = Named(points.Metric)
	if err != nil {
		return err
	}
	if c.Metric == Haversine && points.Dimensions != 2 {
		return fmt.Errorf("the points have %d coordinates, but haversine takes a latitude and a longitude",
			points.Dimensions)
	}
	c.Dimensions = c.Metric.Embedded(points.Dimensions)

	room := make([]float64, points.Dimensions)
	if err := c.readSide(rowSide, points.Rows, room); err != nil {
		return err
	}
	return c.readSide(colSide, points.Cols, room)
}

// readSide embeds one side's points. room holds exactly one point.
func (c *Clouds) readSide(side int, values matrix.Values, room []float64) error {
	count := values.Len() / len(room)
	embedded := slices.Grow(c.Coordinates[side][:0], count*c.Dimensions)
	for number := range count {
		given := values.Slice(number*len(room), (number+1)*len(room))
		var problem string
		embedded, problem = c.Metric.Embed(embedded, asFloats(given, room))
		if problem != "" {
			return &BadPoint{Side: side, Number: number, Problem: problem}
		}
	}
	c.Coordinates[side] = embedded
	return nil
}

// asFloats returns the values themselves if they are float64. Otherwise it converts them in room, which is as long.
func asFloats(values matrix.Values, room []float64) []float64 {
	if values.Type() == matrix.Float64 {
		return matrix.SliceOf[float64](values)
	}
	for k := range room {
		room[k] = values.Float(k)
	}
	return room
}

// Point returns the embedded point of a row, for side 0, or of a column, for side 1.
func (c *Clouds) Point(side, number int) []float64 {
	return c.Coordinates[side][number*c.Dimensions:][:c.Dimensions]
}

// Cost is the distance between a row's point and a column's.
func (c *Clouds) Cost(row, col int) float64 {
	return c.Metric.Distance(c.Point(rowSide, row), c.Point(colSide, col))
}
